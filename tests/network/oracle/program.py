"""A mixed-integer program, built from lists of (variable, coefficient) terms and solved through SciPy."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array


def scaled(terms, factor):
    return [(variable, coefficient * factor) for variable, coefficient in terms]


def ones(variables):
    return [(variable, 1.0) for variable in variables]


class Program:
    def __init__(self):
        self.upper, self.whole, self.rows = [], [], []

    def variable(self, upper=math.inf, whole=False):
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.upper) - 1

    def binary(self):
        return self.variable(1, whole=True)

    def require(self, terms, least=-math.inf, most=math.inf):
        self.rows.append((list(terms), least, most))

    def minimum(self, terms):
        """The least value of the terms, or None if the program is infeasible."""
        costs = np.zeros(len(self.upper))
        for variable, coefficient in terms:
            costs[variable] += coefficient
        entries = [(i, j, value) for i, row in enumerate(self.rows) for j, value in row[0]]
        rows, columns, values = zip(*entries, strict=True)
        matrix = coo_array((values, (rows, columns)), shape=(len(self.rows), len(costs))).tocsr()
        limits = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        whole, upper = np.array(self.whole), np.array(self.upper, float)
        result = milp(
            costs, constraints=limits, integrality=whole, bounds=Bounds(0, upper), options={"mip_rel_gap": 0}
        )
        if result.status == 2:
            return None
        assert result.status == 0, result.message
        # With exactly whole numbers, nothing leaks through the big M.
        rounded = result.x.round()
        fixed = Bounds(np.where(whole, rounded, 0), np.where(whole, rounded, upper))
        polished = milp(costs, constraints=limits, bounds=fixed)
        assert polished.status == 0, "The optimum relied on the tolerance for whole numbers."
        return polished.fun
