"""Asks a network for a given number of sites."""

import numpy as np

from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InputError
from cflp_xl.model.arrays import Bools
from cflp_xl.model.network import Network
from cflp_xl.model.network.expansion.names import UnknownName
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Constraint
from cflp_xl.model.network.from_problem.naming import SITES
from cflp_xl.model.wording import join_names

_SOURCE = "Number of sites"
_GROUP = "The sites counted"


class NetworkCounting:
    """Counts the sites that are open in the last period, which is the network that a plan arrives at.

    Attributes:
        sites: Which facilities are counted.
        least, most: The limits that the network's own constraints put on their number.
        possible: The numbers that are tried by default.
    """

    def __init__(self, network: Network, group: str | None) -> None:
        self._network, self.sites = network, _counted_facilities(network, group)
        self._own_limits = [rule for rule in network.data.constraints if self._limits_the_count(rule)]
        self.least = max((rule.minimum for rule in self._own_limits), default=0.0)
        self.most = min((rule.maximum for rule in self._own_limits), default=np.inf)
        data = network.data
        deliverers = data.lanes.origin[data.lanes.destination >= data.shape[0]]
        one_is_needed = self.sites[deliverers].all() and data.demand.required[..., -1].any()
        self.possible = range(1 if one_is_needed else 0, int(self.sites.sum()) + 1)

    @property
    def limits_earlier_periods(self) -> bool:
        """Whether the network's own limits on the number say more than the count in the last period does."""
        return any(len(rule.scope.periods.labels) > 1 for rule in self._own_limits)

    def count(self, case: Case) -> int:
        """Return the number of sites that a plan has."""
        facilities = self._network.data.options.facility[list(case.open_by_period[-1])]
        return int(self.sites[facilities].sum())

    def with_count(self, count: int | None) -> Network:
        """Return the network with this many sites, or any number. Its own limits stay if they allow that."""
        network, constraints = self._network, self._network.constraints
        if count is None or not self.least <= count <= self.most:
            own_rows = [rule.row for rule in self._own_limits]
            constraints = constraints.only(np.setdiff1d(np.arange(len(constraints)), own_rows))
        if count is None:
            return network.replace(constraints=constraints)
        names = network.data.names
        group, facilities = self._existing_group(), network.facilities
        if group is None:
            group = _GROUP
            members = [names.facilities[site] for site in np.flatnonzero(self.sites)]
            facilities = facilities.with_rows(
                [{"Facility": name, "Group": group} for name in members], _SOURCE
            )
        rule = {"Name": _SOURCE, "Measure": "open", "From": group, "Period": names.periods[-1]}
        constraints = constraints.with_rows([rule | {"Min": count, "Max": count}], _SOURCE)
        return network.replace(facilities=facilities, constraints=constraints)

    def _existing_group(self) -> str | None:
        """Return the name of a group that has just the counted facilities, if there is one."""
        groups, sites = self._network.data.names.facilities.groups, np.flatnonzero(self.sites)
        return next((name for name, members in groups.items() if np.array_equal(members, sites)), None)

    def _limits_the_count(self, rule: Constraint) -> bool:
        scope = rule.scope
        if scope.measure != "open" or rule.penalty is not None or len(scope.origins.labels) > 1:
            return False
        adds_several_periods = scope.adds_periods and len(scope.periods.part) > 1
        is_about_last_period = scope.periods.part[-1] != OUTSIDE and not adds_several_periods
        return is_about_last_period and np.array_equal(scope.origins.part != OUTSIDE, self.sites)


def _counted_facilities(network: Network, group: str | None) -> Bools:
    """Return the members of the group that is asked for, or of Sites, or else the facilities that deliver."""
    facilities, source = network.data.names.facilities, "The argument group"
    if group is None and network.settings.sites_to_count:
        group, source = network.settings.sites_to_count, network.settings.cell("Sites to count")
    if group is None and SITES not in facilities.groups:
        from cflp_xl.solvers.general.objectives import sites_of

        return sites_of(network.data)
    try:
        return facilities.mask(SITES if group is None else str(group))
    except UnknownName:
        raise InputError(
            f'{source} holds "{group}", which is no group of facilities. The groups are '
            f"{join_names(facilities.groups)}."
        ) from None
