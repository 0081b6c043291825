"""The constraints that a plan must obey beyond capacity and demand, and its objective."""

from collections.abc import Hashable, Iterable, Sequence, Sized
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from cflp_xl.model.arrays import amounts
from cflp_xl.model.errors import InputError

_RULE_NAMES = {
    "must_open": "sites that must open",
    "must_close": "sites that must stay closed",
    "min_sites": "a least number of sites",
    "max_sites": "a most number of sites",
    "single_source": "single sourcing",
    "min_throughput": "minimum throughput",
    "shortage_costs": "shortage costs",
    "groups": "several sizes for a site",
    "must_open_groups": "sites that must open in one of their sizes",
    "must_open_plants": "plants that must open",
    "must_close_plants": "plants that must stay closed",
    "service": "a service level",
    "max_mean_distance": "a limit on the average distance",
}
COST = "cost"
FEWEST = "fewest sites"
COVERED = "most covered"
LONGEST = "shortest longest lane"
OBJECTIVES = (COST, FEWEST, COVERED, LONGEST)


@dataclass(frozen=True)
class Rules:
    """Optional constraints, and the objective. Sites and plants are given by index, counted from 0.

    Attributes:
        must_open: The sites that must open.
        must_close: The sites that must stay closed.
        min_sites: The fewest sites that may open.
        max_sites: The most sites that may open.
        single_source: Whether one site must deliver all that a customer gets. A customer with a shortage cost
            is then served in full or not at all.
        min_throughput: The least that each site must ship if it is open.
        shortage_costs: Each customer's cost per unserved unit. With `inf`, it must be served in full.
        groups: A label, or None, for each site. Of the sites that share a label, at most one opens. They are
            usually the alternative sizes of one site.
        must_open_groups: The labels of the groups in which exactly one site must open.
        must_open_plants: The plants that must open.
        must_close_plants: The plants that must stay closed.
        service: Pairs (distance, share). At least that share of all demand, from 0 to 1, must be delivered
            over at most that distance.
        max_mean_distance: The limit on the average distance of the units delivered.
        objective: "cost", "fewest sites", "most covered" or "shortest longest lane". Of the plans that are
            best by it, the cheapest is taken. "most covered" uses the first distance of `service`.
    """

    must_open: Sequence[int] = ()
    must_close: Sequence[int] = ()
    min_sites: int | None = None
    max_sites: int | None = None
    single_source: bool = False
    min_throughput: Sequence[float] | None = None
    shortage_costs: Sequence[float] | None = None
    groups: Sequence[Hashable | None] | None = None
    must_open_groups: Sequence[Hashable] = ()
    must_open_plants: Sequence[int] = ()
    must_close_plants: Sequence[int] = ()
    service: Sequence[tuple[float, float]] = ()
    max_mean_distance: float | None = None
    objective: str = "cost"

    def __post_init__(self) -> None:
        """Check the rules, and store each in its standard form, such as a sorted tuple of indices."""
        clean = self._clean_service()
        for name in ("must_open", "must_close", "must_open_plants", "must_close_plants"):
            indices = _listed(getattr(self, name), name)
            subject = f"Each {'plant' if 'plants' in name else 'site'} index in {name}"
            clean[name] = tuple(sorted({whole_number(index, subject) for index in indices}))
        for name in ("min_sites", "max_sites"):
            if getattr(self, name) is not None:
                clean[name] = whole_number(getattr(self, name), name)
        for name in ("min_throughput", "shortage_costs"):
            if getattr(self, name) is not None:
                numbers = amounts(getattr(self, name), name, unlimited=name == "shortage_costs")
                clean[name] = tuple(numbers.tolist())
        if self.groups is not None:
            clean["groups"] = _listed(self.groups, "groups")
            if not all(isinstance(label, Hashable) for label in clean["groups"]):
                raise InputError("groups must hold one label, or None, for each site.")
        labels = _listed(self.must_open_groups, "must_open_groups")
        if unknown := [label for label in labels if label is None or label not in clean.get("groups", ())]:
            raise InputError(f"must_open_groups holds {unknown[0]!r}, which is no label in groups.")
        clean["must_open_groups"] = tuple(dict.fromkeys(labels))
        if self.single_source not in (True, False):
            raise InputError(f"single_source must be True or False, not {self.single_source!r}.")
        clean["single_source"] = bool(self.single_source)
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if self.min_sites is not None and self.max_sites is not None and self.min_sites > self.max_sites:
            raise InputError(
                f"The least number of sites ({self.min_sites}) is above the most ({self.max_sites}). "
                "Change one of them."
            )

    def _clean_service(self) -> dict[str, Any]:
        """Validate `service`, `max_mean_distance` and `objective`, and return their normal forms."""
        pairs = _listed(self.service, "service")
        service = amounts(pairs, "service", ndim=2) if pairs and all(map(_is_pair, pairs)) else None
        if pairs and (service is None or service[:, 1].max() > 1):
            raise InputError(
                "service must be a list of pairs of a distance and a share from 0 to 1, such as "
                f"[(300, 0.9)], not {self.service!r}."
            )
        mean = self.max_mean_distance
        if mean is not None and (
            isinstance(mean, bool) or not isinstance(mean, Real) or not float(mean) >= 0
        ):
            raise InputError(f"max_mean_distance must be a number, 0 or more, not {mean!r}.")
        objective = " ".join(str(self.objective).replace("_", " ").lower().split())
        if objective not in OBJECTIVES:
            raise InputError(
                f"There is no objective {self.objective!r}. Choose one of {', '.join(OBJECTIVES)}."
            )
        if objective == COVERED and not pairs:
            raise InputError(
                'The objective "most covered" needs a service distance. Give one, with a share of 0 if no '
                "share is required."
            )
        return {
            "service": () if service is None else tuple(map(tuple, service.tolist())),
            "max_mean_distance": None if mean in (None, float("inf")) else float(mean or 0),
            "objective": objective,
        }

    def replace(self, **changes: Any) -> "Rules":
        """Return a validated copy, with the rules in `changes` in place of the present ones."""
        return replace(self, **changes)

    def in_force(self) -> dict[str, str]:
        """Return the rules that restrict anything, as {field name: its name in a planner's words}."""
        active = {field.name: bool(getattr(self, field.name)) for field in fields(self)}
        active["max_sites"] = self.max_sites is not None
        active["min_throughput"] = any(self.min_throughput or ())
        active["shortage_costs"] = any(cost < float("inf") for cost in self.shortage_costs or ())
        active["groups"] = bool(self.rivals())
        active |= {name: name in self.on_distance() for name in ("service", "max_mean_distance")}
        active["objective"] = self.objective != COST
        words = _RULE_NAMES | {"objective": f'the objective "{self.objective}"'}
        return {name: words[name] for name in active if active[name]}

    def on_distance(self) -> list[str]:
        """Return the names of the fields in force that need distances."""
        active = {
            "service": any(share for _, share in self.service),
            "max_mean_distance": self.max_mean_distance is not None,
            "objective": self.objective in (COVERED, LONGEST),
        }
        return [name for name in active if active[name]]

    def rivals(self) -> dict[Hashable, list[int]]:
        """Return the sites of each group that has two or more, by label. At most one of them may open."""
        return {label: sites for label, sites in self._members().items() if len(sites) > 1}

    def needed(self) -> dict[Hashable, list[int]]:
        """Return the sites of each group in which one must open, by label. There may be just one."""
        members = self._members() if self.must_open_groups else {}
        return {label: members[label] for label in self.must_open_groups}

    def _members(self) -> dict[Hashable, list[int]]:
        """Return the sites of every group, by label."""
        members: dict[Hashable, list[int]] = {}
        for site, label in enumerate(self.groups or ()):
            if label is not None:
                members.setdefault(label, []).append(site)
        return members


def whole_number(value: Any, name: str) -> int:
    """Return `value` as a whole number of 0 or more, or raise an InputError about `name`.

    True and False are refused, since a list of them is a mask and not a list of indices.
    """
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer() or value < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}.")
    return int(float(value))


def _is_pair(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str) and len(value) == 2


def _listed(values: Any, name: str) -> tuple[Any, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {values!r}.")
    return tuple(values)
