"""Which features of the model each engine and method supports.

A feature is a field of `Problem`, `Plants` or `Rules`, named as in "Rules.single_source". Support is an
allow-list: a problem that uses a field which is not listed as supported is never given to that engine. So a
new cost or rule cannot be dropped without notice, which the final check of a plan could not detect.

To add a field to the model, list it below as supported or declined for each engine. A test fails until then.
"""

from dataclasses import dataclass, fields

from cflp_xl.model import InputError, Problem
from cflp_xl.model.wording import join_names


@dataclass(frozen=True)
class Support:
    """The features that an engine or a method honours in full, and those that it is known not to."""

    supported: frozenset[str]
    declined: frozenset[str]

    def unsupported(self, problem: Problem) -> list[str]:
        """The features of the problem that are not supported, in a planner's words."""
        return [words for name, words in features_of(problem).items() if name not in self.supported]

    def supports(self, problem: Problem) -> bool:
        return not self.unsupported(problem)


def features_of(problem: Problem) -> dict[str, str]:
    """The features that a problem uses, each with its name in a planner's words."""
    features = {f"Rules.{name}": words for name, words in problem.rules.in_force().items()}
    for owner, part in (("Problem", problem), ("Plants", problem.plants)):
        if part is None:
            continue
        for field in fields(part):
            # Every problem has costs, and reading them would make sparse ones dense.
            if field.name == "costs" or getattr(part, field.name) is not None:
                features[f"{owner}.{field.name}"] = field.name.replace("_", " ")
    return features


def _named(owner: str, *names: str) -> frozenset[str]:
    return frozenset(f"{owner}.{name}" for name in names)


_SITES_AND_CUSTOMERS = _named(
    "Problem", "costs", "capacities", "demands", "fixed_costs", "sites", "customers", "rules"
)
# These change no plan by themselves. They serve the rules on distance, and the reports.
_DESCRIPTIONS = _named("Problem", "distances", "included_handling")
_BASIC = _SITES_AND_CUSTOMERS | _DESCRIPTIONS | _named("Rules", "must_open", "must_close", "shortage_costs")
_CHOICE_RULES = _named("Rules", "min_sites", "max_sites", "groups", "must_open_groups")
_FLOW_RULES = _named("Rules", "single_source", "min_throughput")
_OBJECTIVE = _named("Rules", "objective")
_SERVICE_TARGETS = _named("Rules", "service", "max_mean_distance")
_PLANTS_AND_PRODUCTS = (
    _named("Problem", "plants", "products")
    | _named("Plants", "costs", "capacities", "fixed_costs", "names", "unit_costs", "product_capacities")
    | _named("Plants", "direct_costs", "direct_distances")
    | _named("Rules", "must_open_plants", "must_close_plants")
)

SINGLE_ECHELON = Support(
    supported=_BASIC | _CHOICE_RULES | _FLOW_RULES,
    declined=_PLANTS_AND_PRODUCTS | _SERVICE_TARGETS | _OBJECTIVE,
)
TWO_ECHELON = Support(
    supported=_BASIC | _CHOICE_RULES | _FLOW_RULES | _PLANTS_AND_PRODUCTS | _SERVICE_TARGETS | _OBJECTIVE,
    declined=frozenset(),
)
# What `two_echelon.reduction` can restate as a single echelon, provided that no plant or target binds.
REDUCTION = Support(
    supported=_BASIC | _CHOICE_RULES | _FLOW_RULES | _PLANTS_AND_PRODUCTS | _SERVICE_TARGETS,
    declined=_OBJECTIVE,
)
# These methods are for a single echelon. They take plants, products and targets only through the reduction.
PAPER = Support(
    supported=_BASIC | _PLANTS_AND_PRODUCTS | _SERVICE_TARGETS,
    declined=_CHOICE_RULES | _FLOW_RULES | _OBJECTIVE,
)
EXHAUSTIVE = Support(
    supported=_BASIC | _CHOICE_RULES | _PLANTS_AND_PRODUCTS | _SERVICE_TARGETS | _OBJECTIVE,
    declined=_FLOW_RULES,
)

ENGINES = (SINGLE_ECHELON, TWO_ECHELON)  # The fastest first.


def engine_name(problem: Problem, method: str) -> str:
    """The name that results give the engine which solves this problem by this method."""
    if method == "milp":
        return "general"
    return "single-echelon" if engine_for(problem) is SINGLE_ECHELON else "two-echelon"


def engine_for(problem: Problem) -> Support:
    """The first of `ENGINES` that supports every feature of the problem."""
    for engine in ENGINES:
        if engine.supports(problem):
            return engine
    raise InputError(f"No solver can honour {join_names(ENGINES[-1].unsupported(problem))} in this problem.")
