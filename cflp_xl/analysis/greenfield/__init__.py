"""Greenfield analysis: where sites should stand if they may stand anywhere, and how many a service needs.

`question` is what is asked, `centres` is the answer, and `placing` leads from one to the other. A "centre" is
a new site whose position is still being sought.

`search` runs the steps. The exact solver first chooses among candidate places (`p_median`, `covering`). The
centres then move freely (`location_allocation`, `pattern_search`), and last out of any water (`ashore`).
"""
