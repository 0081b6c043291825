"""The method `milp`: the problem as a mixed-integer linear program for HiGHS."""
