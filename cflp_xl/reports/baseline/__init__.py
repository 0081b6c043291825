"""The sheets of a network study: the baseline, the business case, today's network and the summary page."""
