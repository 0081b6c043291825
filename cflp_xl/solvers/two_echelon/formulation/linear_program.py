"""The network as a linear programme, scaled for HiGHS.

The columns are the facilities, then each arc's share of its item, then each supply of a product to a site
as a share of the most that the site could take. Shares keep the rows near 1 whatever the unit of quantity.
"""

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.highs.model import ConstraintBuilder, LinearModel
from cflp_xl.solvers.kernels.instance import CLOSED, FREE, OPEN
from cflp_xl.solvers.two_echelon.formulation.count_limits import Counts
from cflp_xl.solvers.two_echelon.formulation.network import Plan, TwoEchelonNetwork

_TYPICAL = 1e5  # What an ordinary plan costs after scaling, above what every plan must pay.


class Program:
    """For the facilities that `state` leaves. A plan costs `offset` + `unit` x the objective."""

    def __init__(self, network: TwoEchelonNetwork, state: np.ndarray, *, floors: bool = True) -> None:
        self.network, self._state = network, state
        sites, may_open = network.sites, state != CLOSED
        self.arcs: Ints = np.flatnonzero(may_open[network.arcs.sites])
        self._used = used = network.arcs.where(self.arcs)
        self._most = np.minimum(network.capacities[:sites, None], network.wanted) * may_open[:sites, None]
        self._supplies = np.nonzero(
            (network.inbound < np.inf) & (self._most > 0)[..., None] & may_open[sites:]
        )
        self.deliveries = slice(len(state), len(state) + len(self.arcs))
        self._set_objective()
        self._rows = ConstraintBuilder()
        self._add_flow_rows(floors)
        if (state == FREE).any():
            self._add_choice_rows()
        flow_count = len(self.objective) - len(state)
        self.model = LinearModel(
            self.objective,
            self._rows.build(len(self.objective)),
            lower=np.append(state == OPEN, np.zeros(flow_count)),
            upper=np.append(may_open, np.full(flow_count, np.inf)),
        )
        self.items = used.items

    def plan(self, values: Floats) -> Plan:
        """The plan that has these values in its columns."""
        network, is_open = self.network, values[: len(self._state)] > 0.5
        sites, products, _ = self._supplies
        inbound = np.zeros(network.inbound.shape)
        inbound[self._supplies] = values[self.deliveries.stop :] * self._most[sites, products]
        inbound[:, :, ~is_open[network.sites :]] = 0
        return network.plan(is_open, self.arcs, values[self.deliveries] * is_open[self._used.sites], inbound)

    def limits_for(self, demands: Floats, capacities: Floats) -> tuple[Floats, Floats, float]:
        """The rows' limits and the offset for less demand and capacity. No facility may be free."""
        network, low, high = (
            self.network,
            self.model.constraints.lower.copy(),
            self.model.constraints.upper.copy(),
        )
        n, targets = len(demands), len(network.targets)
        low[:n] = high[:n] = demands / network.demands
        smaller = np.flatnonzero((capacities < network.capacities) & (self._state == OPEN))
        high[n + smaller] = capacities[smaller] / network.capacities[smaller] - 1
        low[len(low) - targets :] *= demands.sum() / network.total
        return low, high, self.offset - float(self._cheapest @ (network.demands - demands))

    def _set_objective(self) -> None:
        """Each site's cheapest supply is charged to its arcs, and each item's cheapest arc to `offset`."""
        network, used, (sites, products, _) = self.network, self._used, self._supplies
        prices = np.full(self._most.shape, np.inf)
        np.minimum.at(prices, (sites, products), network.inbound[self._supplies])
        landed = network.landed(used, np.where(prices < np.inf, prices, 0))
        self._cheapest = cheapest = np.nan_to_num(network.least(landed, used.items), posinf=0)
        extra = (landed - cheapest[used.items]) * network.demands[used.items]
        dearer = (network.inbound[self._supplies] - prices[sites, products]) * self._most[sites, products]
        objective = np.concatenate([network.fixed * (self._state == FREE), extra, dearer])
        self.offset = float(cheapest @ network.demands + network.fixed[self._state == OPEN].sum())
        positive = objective[objective > 0]
        typical = float(np.quantile(positive, 0.25)) if len(positive) else 1.0
        self.unit = typical * len(network.demands) / _TYPICAL
        self.objective: Floats = np.minimum(objective / self.unit, 1e15)

    def _add_flow_rows(self, floors: bool) -> None:
        network, used, (sites, products, plants) = self.network, self._used, self._supplies
        m, k, p = network.inbound.shape
        y, x = np.arange(m + p), np.arange(self.deliveries.start, self.deliveries.stop)
        z = self.deliveries.stop + np.arange(len(sites))
        demands, supplied = network.demands[used.items], self._most[sites, products]
        self._rows.add(len(network.demands), (used.items, x, 1.0), lower=1, upper=1)
        loads = (used.sites, x, demands / network.capacities[used.sites])
        self._rows.add(
            m + p, loads, (m + plants, z, supplied / network.capacities[m + plants]), (y, y, -1.0), upper=0
        )
        if floors and network.floors.any():
            least = np.divide(
                network.floors, network.capacities[:m], out=np.zeros(m), where=self._most.any(axis=1)
            )
            self._rows.add(m, loads, (y[:m], y[:m], -least), lower=0)
        at, goods = np.nonzero(network.mixes[used.items])
        shares = demands[at] * network.mixes[used.items[at], goods] / self._most[used.sites[at], goods]
        self._rows.add(
            m * k,
            (used.sites[at] * k + goods, x[at], -shares),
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

    def _add_choice_rows(self) -> None:
        network, counts = self.network, Counts(self.network)
        owners = np.append(self._used.sites, network.sites + self._supplies[2])
        tied = np.flatnonzero(self._state[owners] == FREE)
        rows = np.arange(len(tied))
        self._rows.add(len(tied), (rows, len(self._state) + tied, 1.0), (rows, owners[tied], -1.0), upper=0)
        for number, (low, high) in enumerate(counts.limits.tolist()):
            self._rows.add(1, (0, counts.members[counts.owners == number], 1.0), lower=low, upper=high)
        for holds, need in zip(*network.needs, strict=True):
            if need:
                self._rows.add(1, (0, np.arange(len(holds)), holds / need), lower=1)
