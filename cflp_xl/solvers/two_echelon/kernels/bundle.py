"""A small proximal bundle method, which says where to try the prices next.

The bound is concave in the prices, and each evaluation gives a cutting plane b that lies above it. At the
stability centre the plane lies `errors[b]` above the bound, and its subgradient is `slopes[b]`. The trial is

    centre + stride * weights * mean,    where mean = sum shares[b] slopes[b]

and the shares, which add up to 1, minimise the quadratic programme

    stride / 2 * |mean|^2 + sum shares[b] errors[b]

The prices from `first_nonnegative` on belong to inequalities, and stay at 0 or more.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, fill, inline, kernel, vector

PLANES = 8
_MAX_PAIR_STEPS = 40  # On the shares. Each moves weight between two planes.


class Bundle(NamedTuple):
    """The cutting planes, and the prices that they are used to choose."""

    slopes: Array  # By plane and price: the subgradient.
    choices: Array  # By plane and facility: whether the relaxation opened it.
    errors: Array  # By plane: the linearisation error. Infinity marks an empty place.
    shares: Array  # By plane: its weight in the mean.
    products: Array  # By two planes: the inner product of their slopes in the prices of free sign.
    hessian: Array  # The Hessian of the quadratic programme.
    gradient: Array  # Its gradient, at the present shares.
    mean: Array  # By price, as are the next four: the aggregate subgradient.
    centre: Array  # The best prices so far.
    trial: Array  # The prices to evaluate next.
    move: Array  # The trial less the centre.
    weights: Array  # The scale of each price's step.
    first_nonnegative: int


def new_bundle(weights: Array, first_nonnegative: int, facilities: int) -> Bundle:
    """Allocate a bundle with one price for each of the `weights`."""
    mean, centre, trial, move = np.zeros((4, len(weights)))
    return Bundle(
        slopes=np.zeros((PLANES, len(weights))),
        choices=np.zeros((PLANES, facilities)),
        errors=np.zeros(PLANES),
        shares=np.zeros(PLANES),
        products=np.zeros((PLANES, PLANES)),
        hessian=np.zeros((PLANES, PLANES)),
        gradient=np.zeros(PLANES),
        mean=mean,
        centre=centre,
        trial=trial,
        move=move,
        weights=weights,
        first_nonnegative=first_nonnegative,
    )


@vector
def dot(first: Array, second: Array) -> float:
    """Return the inner product."""
    total = 0.0
    for r in range(len(first)):
        total += first[r] * second[r]
    return total


@vector
def _weighted_dot(first: Array, second: Array, weights: Array) -> float:
    """Return the weighted inner product, over as many elements as there are `weights`."""
    total = 0.0
    for r in range(len(weights)):
        total += first[r] * second[r] * weights[r]
    return total


@vector
def add_multiple(target: Array, factor: float, source: Array) -> None:
    """Add `factor` times `source` to `target`."""
    for r in range(len(target)):
        target[r] += factor * source[r]


@kernel
def _update_products(bundle: Bundle, b: int) -> None:
    """Bring the inner products of plane `b` with every plane up to date."""
    for other in range(PLANES):
        product = _weighted_dot(
            bundle.slopes[b], bundle.slopes[other], bundle.weights[: bundle.first_nonnegative]
        )
        bundle.products[b, other] = bundle.products[other, b] = product


@kernel
def make_room(bundle: Bundle) -> int:
    """Empty a place for a new plane, and return it.

    If every plane has a share, the two with the least are aggregated into their mean.
    """
    shares, errors, least, second = bundle.shares, bundle.errors, 0, -1
    for b in range(1, PLANES):
        if shares[b] < shares[least] or (shares[b] == shares[least] and errors[b] > errors[least]):
            least, second = b, least
        elif second < 0 or shares[b] < shares[second]:
            second = b
    if shares[least] > 0:
        part = shares[least] / (shares[least] + shares[second])
        for values in (bundle.slopes, bundle.choices):
            for r in range(values.shape[1]):
                values[second, r] += part * (values[least, r] - values[second, r])
        errors[second] += part * (errors[least] - errors[second])
        shares[second] += shares[least]
        _update_products(bundle, second)
    shares[least], errors[least] = 0.0, np.inf
    return least


@kernel
def add_plane(bundle: Bundle, b: int, gain: float, is_serious: bool) -> None:
    """Add the plane at place `b`, which was found at the trial, where the bound is `gain` above the centre's.

    If `is_serious`, this is a serious step, and the centre moves to the trial. Otherwise it is a null step.
    """
    for r in range(len(bundle.move)):
        bundle.move[r] = bundle.trial[r] - bundle.centre[r]
    _update_products(bundle, b)
    bundle.errors[b] = 0.0 if is_serious else max(0.0, gain - dot(bundle.slopes[b], bundle.move))
    if is_serious:
        for other in range(PLANES):
            if other != b and bundle.errors[other] < np.inf:
                rise = dot(bundle.slopes[other], bundle.move)
                bundle.errors[other] = max(0.0, bundle.errors[other] + rise - gain)
        for r in range(len(bundle.move)):
            bundle.centre[r] = bundle.trial[r]


@inline
def _set_up_programme(bundle: Bundle, stride: float) -> None:
    """Set up the quadratic programme in the shares. A price that would fall below 0 is held at 0."""
    slopes, hessian, gradient, shares = bundle.slopes, bundle.hessian, bundle.gradient, bundle.shares
    total = 0.0
    for b in range(PLANES):
        gradient[b], total = bundle.errors[b], total + shares[b]
        for other in range(PLANES):
            hessian[b, other] = stride * bundle.products[b, other]
    for b in range(PLANES):
        shares[b] = shares[b] / total
    for r in range(bundle.first_nonnegative, len(bundle.centre)):
        step = stride * bundle.weights[r]
        if bundle.centre[r] + step * bundle.mean[r] > 0:
            for b in range(PLANES):
                for other in range(PLANES):
                    hessian[b, other] += step * slopes[b, r] * slopes[other, r]
        elif bundle.centre[r] > 0:
            for b in range(PLANES):
                gradient[b] -= slopes[b, r] * bundle.centre[r]
    for b in range(PLANES):
        gradient[b] += dot(hessian[b], shares)


@inline
def _optimise_shares(hessian: Array, gradient: Array, shares: Array) -> None:
    """Solve the quadratic programme roughly, by moving weight from one plane to another at each step."""
    for _ in range(_MAX_PAIR_STEPS):
        target = 0
        for b in range(PLANES):
            if gradient[b] < gradient[target]:
                target = b
        source, best, amount = -1, 0.0, 0.0
        for b in range(PLANES):
            if shares[b] > 0 and gradient[b] > gradient[target]:
                second_derivative = max(
                    hessian[b, b] + hessian[target, target] - 2 * hessian[b, target], 1e-300
                )
                moved = min(shares[b], (gradient[b] - gradient[target]) / second_derivative)
                saved = moved * (gradient[b] - gradient[target] - 0.5 * moved * second_derivative)
                if saved > best:
                    source, best, amount = b, saved, moved
        if source < 0 or (amount < 1e-4 and amount < shares[source]):
            return
        shares[target], shares[source] = shares[target] + amount, shares[source] - amount
        for b in range(PLANES):
            gradient[b] += amount * (hessian[target, b] - hessian[source, b])


@kernel
def propose(bundle: Bundle, stride: float) -> float:
    """Set the trial prices, and return the gain in the bound that the planes promise there."""
    _set_up_programme(bundle, stride)
    _optimise_shares(bundle.hessian, bundle.gradient, bundle.shares)
    mean, centre, promise = bundle.mean, bundle.centre, 0.0
    fill(mean, 0.0)
    for b in range(PLANES):
        if bundle.shares[b] > 0:
            add_multiple(mean, bundle.shares[b], bundle.slopes[b])
            promise += bundle.shares[b] * bundle.errors[b]
    for r in range(len(mean)):
        move = stride * bundle.weights[r] * mean[r]
        bundle.move[r] = move if r < bundle.first_nonnegative else max(move, -centre[r])
        bundle.trial[r] = centre[r] + bundle.move[r]
    return promise + dot(mean, bundle.move)
