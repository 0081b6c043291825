"""Accounts for everything that detection has not read, so that no data is dropped in silence.

The rule: every table and column that names our sites, customers, plants or lanes is read, or ignored by the
planner, or of a harmless kind, or named in a message.

1. `unread_blocks` and `unread_text` give a Line with no role to each block that is left over.
2. `verdicts` judges those lines, once the planner's corrections are in. `harmless` has the kinds that need
   no message, `stops` the cases that end the run, and `warnings` the rest.
"""
