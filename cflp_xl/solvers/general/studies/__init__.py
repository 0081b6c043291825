"""Programs that answer the questions of what-ifs, where no table of a network could ask them.

- `kept`: the facilities are given, and as much of the demand is served as can be.
- `coverage`: the most demand that can be delivered within a distance.
- `robust`: one set of facilities for several scenarios.
"""
