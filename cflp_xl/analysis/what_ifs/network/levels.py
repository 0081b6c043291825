"""Asks a network for a service level: a share of all its demand, delivered within a distance."""

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model.network import Network
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Constraint

_SOURCE = "Cost against service"


class NetworkLevels:
    """Makes the networks of Cost against service. A level is over all periods together."""

    def __init__(self, network: Network) -> None:
        self._network = network

    @property
    def own_distance(self) -> float | None:
        """The service distance that the network states, if any."""
        return self._network.service_distance

    def own_targets(self, distance: float) -> list[float]:
        """Return the shares that the network's own constraints ask for at this distance."""
        return [rule.minimum for rule in self._own_rules(distance) if rule.minimum > 0]

    def at_level(self, distance: float, level: float) -> Network:
        """Return the network with `level` in place of its own targets at that distance, as its last rule."""
        network = self._network
        own_rows = [rule.row for rule in self._own_rules(distance)]
        others = network.constraints.only(np.setdiff1d(np.arange(len(network.constraints)), own_rows))
        periods = network.data.names.periods
        rule = {"Name": "Service level", "Measure": "served", "Within distance": distance, "Min": level}
        if len(periods) > 1:
            rule["Period"] = "all"
        settings = {"Service distance": distance, "Objective": network.settings.money_objective}
        return network.replace(
            constraints=others.with_rows([rule], _SOURCE), settings=network.settings.replace(settings)
        )

    def highest(self, distance: float, cheapest: Case) -> Job:
        """Return the job that finds the best of the plans with the highest level."""
        from cflp_xl.solvers.general.studies.coverage import solve_most_served

        return Job(lambda: self.at_level(distance, 0.0), solver=solve_most_served)

    def _own_rules(self, distance: float) -> list[Constraint]:
        """Return the hard constraints on the share of everyone's demand that is served within `distance`."""
        facility_count, rules = len(self._network.data.names.facilities), []
        for rule in self._network.data.constraints:
            scope = rule.scope
            if scope.measure != "served" or scope.within_distance != distance or rule.penalty is not None:
                continue
            parts = [scope.origins.part, scope.destinations.part[facility_count:], scope.modes.part]
            parts.append(scope.products.part)
            in_every_period = (scope.periods.part != OUTSIDE).all()
            if in_every_period and not scope.unit and all((part == 0).all() for part in parts):
                rules.append(rule)
        return rules
