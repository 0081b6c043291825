"""The binding to HiGHS, the general solver of linear and mixed-integer programs.

`model` states a program and its result. `process.solve` solves one in a process of its own, and
`library` calls HiGHS in this process. Only `library` imports highspy.
"""
