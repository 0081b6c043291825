"""Shows the `Plan` of a network: `pages` as sheets, `text` for a terminal, and `json_data` as JSON.

Money in these reports is as it is paid, unless it is labelled as discounted. The exceptions are the totals at
the top of Results, which are the plan's own `cost`, `revenue` and `profit`.
"""
