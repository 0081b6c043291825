"""Rules out the sites and lanes that would lift the bound to the cutoff: reduced-cost fixing.

A customer on one lane is on no other. So a lane's penalty is what opening its site adds to the bound,
what that site loses by taking the customer, and what every other open site loses by giving it up.
"""

from typing import NamedTuple

from cflp_xl.solvers.kernels.cover import cheapest_cover
from cflp_xl.solvers.kernels.instance import CLOSED, OPEN, Instance
from cflp_xl.solvers.kernels.jit import Array, entry, inline, signed
from cflp_xl.solvers.single_echelon.kernels.bounds.cores import Cores, price_site
from cflp_xl.solvers.single_echelon.kernels.bounds.relaxation import Relaxation, fix_sites, live_sites
from cflp_xl.solvers.single_echelon.kernels.sourcing.packing import Packer, fill_cover, pack


class Penalties(NamedTuple):
    """What each lane would add to the bound: its entry in `lanes` plus its customer's in `leaving`.

    Both must start at 0.
    """

    lanes: Array  # By position in the node's list of lanes.
    leaving: Array  # By customer: what the open sites that serve it would lose by giving it up.
    flipped: Array  # By site: the bound if it went the other way than the relaxation chose.
    losses: Array  # What the current site loses if a customer goes the other way, up to the gap.


@inline
def _losses_by_rent(cores: Cores, i: int, slack: float, gap: float, losses: Array) -> None:
    """Set the `losses` from the site's rent for split demand, with which it would earn `slack` more."""
    site = cores.sites[i]
    for k in range(site.room):
        margin = (cores.profits[k] - site.rent) * cores.demands[site.first + k]
        losses[k] = min(max((margin if cores.shares[site.first + k] else -margin) - slack, 0.0), gap)


@inline
def _losses_by_knapsack(
    cores: Cores, packer: Packer, i: int, capacity: float, gap: float, losses: Array
) -> None:
    """Raise the `losses` by solving the site's 0-1 knapsack again for each customer."""
    site, cover, profits = cores.sites[i], packer.cover, cores.profits
    demands, shares = cores.demands[site.first : site.end], cores.shares[site.first : site.end]
    count = fill_cover(cover, profits, demands, paying=True)
    # The profit that the site's best load gives up, and the demand that does not fit, of all who pay.
    shed, excess = -site.earned, -capacity * (1 + 1e-13)
    for place in range(count):
        shed, excess = shed + cover.costs[place], excess + cover.sizes[place]
    for turn in range(count + site.room):  # Those who pay, in the cover's order, and then the others.
        k = signed(cover.sites[turn]) if turn < count else turn - count
        paying = profits[k] > 0
        if losses[k] < gap and paying == (turn < count):
            # How the load of all who pay changes when this customer is forced the other way.
            change = (1 - shares[k] - paying) * demands[k]
            loss = -shed - change * profits[k] - 1e-14 * abs(shed + site.earned)
            loss += cheapest_cover(cover, count, excess + change, turn, 1.01 * gap - loss, packer.flips)
            losses[k] = min(max(losses[k], loss), gap)


@entry
def rule_out(
    residual: Instance,
    relaxation: Relaxation,
    packer: Packer,
    prices: Array,
    bound: float,
    cutoff: float,
    penalties: Penalties,
) -> None:
    """Fix sites and set the lanes' `penalties`. The relaxation must be at `prices`, with this `bound`."""
    cores, gap, losses = relaxation.cores, cutoff - bound, penalties.losses
    for i in live_sites(relaxation):
        if not packer.packed[i]:
            pack(cores, packer, prices, signed(i), residual.minimums[i], residual.capacities[i])
    fix_sites(residual, relaxation, prices, cutoff, penalties.flipped)
    for i in live_sites(relaxation):
        site, decided, earned = cores.sites[i], relaxation.decided[i], cores.sites[i].earned
        if decided == CLOSED or not site.room:
            continue
        price_site(cores, prices, signed(i), residual.minimums[i], residual.capacities[i])
        slack, site.earned = site.earned - earned + 1e-14 * abs(earned), earned
        _losses_by_rent(cores, signed(i), slack, gap, losses)
        if relaxation.chosen[i] and site.rent * cores.demands[site.first + site.room // 2] > gap:
            _losses_by_knapsack(cores, packer, signed(i), residual.capacities[i], gap, losses)
        opening = 0.0 if relaxation.chosen[i] else penalties.flipped[i] - bound
        for k in range(site.room):
            lane = site.first + k
            leaving = losses[k] if cores.shares[lane] and decided == OPEN else 0.0
            penalties.lanes[packer.places[lane]] = opening + (-leaving if cores.shares[lane] else losses[k])
            penalties.leaving[cores.customers[lane]] += leaving
