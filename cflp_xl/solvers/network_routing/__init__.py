"""Gives a network to a fast engine if one supports all of its features, and otherwise to the general engine.

- `support` lists the columns and settings that the fast engines can honour.
- `restatement` turns such a network into a `Problem`, and the `Solution` into a network's decisions.
- `rules` does the same for the table Constraints.

Either way, the plan is checked and costed again from the tables.
"""

from dataclasses import replace

from cflp_xl.model import InfeasibleError, InputError, Interrupted, NoPlanError, Solution
from cflp_xl.model.network import Network, Plan
from cflp_xl.solvers.engines import engine_name
from cflp_xl.solvers.general.finishing import OUT_OF_TIME_NOTE, checked_plan
from cflp_xl.solvers.network_routing.restatement import Restatement
from cflp_xl.solvers.network_routing.shadow_prices import shadow_prices
from cflp_xl.solvers.network_routing.support import Unsupported, require_supported_columns
from cflp_xl.solvers.options import PAPER_METHODS, SolveOptions, check_suited
from cflp_xl.solvers.routing import route

_MOST_DIAGNOSIS_SECONDS = 10.0


def route_network(network: Network, options: SolveOptions, start: Plan | None = None) -> Plan:
    """Solve a network with the engine that suits it. The method milp always takes the general engine."""
    if options.method == "milp":
        return _solve_general(network, options, start)
    try:
        restatement = restate(network)
    except Unsupported as feature:
        if options.method != "auto":
            raise InputError(
                f"The method {options.method} is for simpler networks, and this one has {feature}. Use the "
                "method auto."
            ) from None
        restatement = None
    if restatement is None:
        return _solve_general(network, options, start)
    check_suited(restatement.problem, options.method)
    try:
        solution = route(restatement.problem, replace(options, start=restatement.open_sites(start)))
    except Interrupted as stop:
        raise Interrupted(_as_plan(network, restatement, stop.solution)) from None
    except InfeasibleError as error:
        if not options.names_conflicts:
            raise
        return _diagnosed(network, options, error)
    plan = _as_plan(network, restatement, solution)
    return plan.replace(shadow_prices=shadow_prices(plan))


def restate(network: Network) -> Restatement:
    """The network as a fast engine's problem. Raises `Unsupported`, with the reason, if there is none."""
    require_supported_columns(network)
    return Restatement(network.data)


def _solve_general(network: Network, options: SolveOptions, start: Plan | None) -> Plan:
    from cflp_xl.solvers.general.engine import solve_general  # It loads SciPy and HiGHS, which is slow.

    return solve_general(network, options, start)


def _as_plan(network: Network, restatement: Restatement, solution: Solution) -> Plan:
    """A fast engine's solution as a checked plan."""
    engine = engine_name(solution.problem, solution.method)
    plan = checked_plan(network, restatement.decisions(solution), engine, solution.cost, solution.lower_bound)
    notes = list(solution.notes)
    if solution.method in PAPER_METHODS:
        notes.append(f"The paper's heuristic ({solution.method}) found this plan. A cheaper one may exist.")
    elif not notes and plan.status != "optimal":
        notes.append(OUT_OF_TIME_NOTE)
    return plan.replace(seconds=solution.seconds, notes=(*plan.notes, *notes))


def _diagnosed(network: Network, options: SolveOptions, verdict: InfeasibleError) -> Plan:
    """Have the general engine say why there is no plan, since it can name the cells that conflict.

    If it lacks the time or the memory, the fast engine's `verdict` stands. It returns a plan only where the
    network is so nearly feasible that the engines' tolerances disagree.
    """
    seconds = min(options.time_limit, _MOST_DIAGNOSIS_SECONDS)
    try:
        return _solve_general(network, replace(options, method="auto", time_limit=seconds), None)
    except InfeasibleError:
        raise
    except (NoPlanError, InputError):
        raise verdict from None
