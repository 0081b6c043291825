"""A two-echelon network as a linear program, scaled for HiGHS.

The columns are y, which is fixed at 1 for an open facility and 0 for a closed one; x, each arc's share of its
item; and z, each supply of a product to a site, as a share of the most that the site could take. Shares keep
the rows near 1 whatever the unit of quantity.
"""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.solvers.highs.model import ConstraintBuilder, LinearModel
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork

_TYPICAL_SCALED_COST = 1e5  # What an ordinary plan costs after scaling, above what every plan must pay.


class NetworkProgram:
    """The `model` for the flows through the facilities that are open.

    A plan costs `offset` + `unit` x its objective.
    """

    def __init__(self, network: TwoEchelonNetwork, is_open: Bools, *, minimums: bool = True) -> None:
        self.network, self._is_open = network, is_open
        sites = network.sites
        self.arcs: Ints = np.flatnonzero(is_open[network.arcs.sites])
        self._used = used = network.arcs.where(self.arcs)
        self._max_intake = (
            np.minimum(network.capacities[:sites, None], network.product_totals) * is_open[:sites, None]
        )
        self._supplies = np.nonzero(
            (network.inbound < np.inf) & (self._max_intake > 0)[..., None] & is_open[sites:]
        )
        self.deliveries = slice(len(is_open), len(is_open) + len(self.arcs))
        self._set_objective()
        self._rows = ConstraintBuilder()
        self._add_flow_rows(minimums)
        flow_count = len(self.objective) - len(is_open)
        self.model = LinearModel(
            self.objective,
            self._rows.build(len(self.objective)),
            lower=np.append(is_open, np.zeros(flow_count)),
            upper=np.append(is_open, np.full(flow_count, np.inf)),
        )
        self.items = used.items

    def plan(self, values: Floats) -> Plan:
        """The plan that has these values in its columns."""
        network, is_open = self.network, self._is_open.copy()
        sites, products, _ = self._supplies
        inbound = np.zeros(network.inbound.shape)
        inbound[self._supplies] = values[self.deliveries.stop :] * self._max_intake[sites, products]
        inbound[:, :, ~is_open[network.sites :]] = 0
        return network.plan(is_open, self.arcs, values[self.deliveries] * is_open[self._used.sites], inbound)

    def limits_for(self, demands: Floats, capacities: Floats) -> tuple[Floats, Floats, float]:
        """The rows' lower and upper limits, and the offset, for smaller demands and capacities."""
        network, low, high = (
            self.network,
            self.model.constraints.lower.copy(),
            self.model.constraints.upper.copy(),
        )
        n, targets = len(demands), len(network.targets)
        low[:n] = high[:n] = demands / network.demands
        smaller = np.flatnonzero((capacities < network.capacities) & self._is_open)
        high[n + smaller] = capacities[smaller] / network.capacities[smaller] - 1
        low[len(low) - targets :] *= demands.sum() / network.total
        return low, high, self.offset - float(self._cheapest @ (network.demands - demands))

    def _set_objective(self) -> None:
        """Set the scaled objective, leaving out what every plan must pay.

        Each site's cheapest supply is charged to its arcs, and each item's cheapest arc goes into `offset`.
        """
        network, used, (sites, products, _) = self.network, self._used, self._supplies
        prices = np.full(self._max_intake.shape, np.inf)
        np.minimum.at(prices, (sites, products), network.inbound[self._supplies])
        landed_costs = network.landed_costs(used, np.where(prices < np.inf, prices, 0))
        self._cheapest = cheapest = np.nan_to_num(network.min_by_item(landed_costs, used.items), posinf=0)
        arc_premiums = (landed_costs - cheapest[used.items]) * network.demands[used.items]
        supply_premiums = (network.inbound[self._supplies] - prices[sites, products]) * self._max_intake[
            sites, products
        ]
        objective = np.concatenate([np.zeros(len(network.fixed)), arc_premiums, supply_premiums])
        self.offset = float(cheapest @ network.demands + network.fixed[self._is_open].sum())
        positive = objective[objective > 0]
        typical = float(np.quantile(positive, 0.25)) if len(positive) else 1.0
        self.unit = typical * len(network.demands) / _TYPICAL_SCALED_COST
        self.objective: Floats = np.minimum(objective / self.unit, 1e15)

    def _add_flow_rows(self, minimums: bool) -> None:
        """Add the rows for demand, capacity, minimum throughput, flow balance, product limits and targets, in
        that order.
        """
        network, used, (sites, products, plants) = self.network, self._used, self._supplies
        m, k, p = network.inbound.shape
        y, x = np.arange(m + p), np.arange(self.deliveries.start, self.deliveries.stop)
        z = self.deliveries.stop + np.arange(len(sites))
        demands, supplied = network.demands[used.items], self._max_intake[sites, products]
        self._rows.add(len(network.demands), (used.items, x, 1.0), lower=1, upper=1)
        loads = (used.sites, x, demands / network.capacities[used.sites])
        self._rows.add(
            m + p, loads, (m + plants, z, supplied / network.capacities[m + plants]), (y, y, -1.0), upper=0
        )
        if minimums and network.minimums.any():
            minimum_shares = np.divide(
                network.minimums, network.capacities[:m], out=np.zeros(m), where=self._max_intake.any(axis=1)
            )
            self._rows.add(m, loads, (y[:m], y[:m], -minimum_shares), lower=0)
        at, arc_products, parts = network.contents(used.items)
        shares = demands[at] * parts / self._max_intake[used.sites[at], arc_products]
        self._rows.add(
            m * k,
            (used.sites[at] * k + arc_products, x[at], -shares),
            (sites * k + products, z, 1.0),
            lower=0,
            upper=0,
        )
        if k > 1 or (network.limits[:, 0] < network.capacities[m:]).any():
            made = (plants * k + products, z, supplied / network.limits[plants, products])
            self._rows.add(p * k, made, (np.arange(p * k), np.repeat(y[m:], k), -1.0), upper=0)
        for worth, target in zip(network.worth, network.targets, strict=True):
            self._rows.add(
                1, (0, x, worth[self.arcs] * demands / network.total), lower=target / network.total
            )
