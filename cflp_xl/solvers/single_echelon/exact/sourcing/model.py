"""An instance in the form that the kernels for single sourcing read, and the scale of its costs."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.kernels.instance import NEGLIGIBLE_QUANTITY, Instance
from cflp_xl.solvers.single_echelon.kernels.sourcing.narrowing import SourcingModel

_MAX_LANES_FOR_A_GRAIN = 1_000_000  # With more lanes, no bound comes near enough for a grain to count.


def sourcing_model(instance: Instance) -> SourcingModel:
    """The instance's lanes and limits, with the limits tightened to loads that whole customers can make."""
    minimums, capacities = instance.minimums, instance.capacities
    if unit := divisor(instance.demands):  # Then every load is a multiple of it.
        minimums = np.ceil(minimums * (1 - NEGLIGIBLE_QUANTITY) / unit) * unit
        capacities = np.floor(capacities * (1 + NEGLIGIBLE_QUANTITY) / unit) * unit
    return SourcingModel(
        sites=instance.nearest,
        customers=np.repeat(np.arange(len(instance.demands), dtype=np.uint32), np.diff(instance.starts)),
        costs=instance.nearest_costs,
        demands=instance.demands,
        fixed=instance.fixed,
        minimums=minimums * (1 - NEGLIGIBLE_QUANTITY),
        capacities=capacities * (1 + NEGLIGIBLE_QUANTITY),
    )


def grain_of(model: SourcingModel) -> float:
    """A sum of money that divides the cost of every plan, or 0."""
    if len(model.costs) > _MAX_LANES_FOR_A_GRAIN:
        return 0.0
    return divisor(np.concatenate([model.fixed, model.costs * model.demands[model.customers]]))


def ceiling_of(instance: Instance) -> float:
    """A cost that is well above that of every plan. It is the cutoff until a plan is found."""
    dearest = instance.nearest_costs[instance.starts[1:] - 1]
    return 2 * float((np.abs(dearest) * instance.demands).sum() + instance.fixed.sum()) + 1


def divisor(values: Floats) -> float:
    """The largest number of up to three decimals that divides all `values`, but for rounding; or 0."""
    if not 0 < np.abs(values).max() < 1e10:
        return 0.0
    for scale in 1, 10, 100, 1000:
        if _are_whole(values[-1000:] * scale) and _are_whole(values * scale):
            return float(np.gcd.reduce(np.rint(values * scale).astype(np.int64))) / scale
    return 0.0


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-15 * np.abs(values)).all())
