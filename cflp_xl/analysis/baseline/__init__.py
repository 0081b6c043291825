"""From a shipment history to a business case.

`study` prices the history, and `business_case` sets today's network beside the best one over all periods.
Both go through the three `steps`: as shipped, rerouted and redesigned.
"""
