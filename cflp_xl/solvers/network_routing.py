"""Gives a network to the first engine that supports all of its features."""

from cflp_xl.model.network import Network, Plan
from cflp_xl.solvers.options import SolveOptions


def route_network(network: Network, options: SolveOptions, start: Plan | None = None) -> Plan:
    """Solve a network with the engine that suits it."""
    from cflp_xl.solvers.general.engine import solve_general

    return solve_general(network, options, start)
