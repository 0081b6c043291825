"""A small proximal bundle: where to try the prices next.

The bound is concave in the prices, and each evaluation is a plane above it: at the centre it lies `errors[b]`
higher, and it rises by `slopes[b]`. The trial is the centre + stride x weights x a mean of the slopes, whose
`shares` make stride / 2 x |mean|^2 + the mean error least. Prices from `signed` on stay 0 or more.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, fill, inline, kernel, vector

PLANES = 8
_PAIRS = 40  # Steps on the shares, each between two planes.


class Bundle(NamedTuple):
    """An error of infinity marks an empty place. `choices` has the facilities that each plane chose."""

    slopes: Array
    choices: Array
    errors: Array
    shares: Array
    products: Array  # Of the slopes in the prices before `signed`.
    curvature: Array
    pulls: Array
    mean: Array
    centre: Array
    trial: Array
    move: Array
    weights: Array
    signed: int


def new_bundle(weights: Array, signed: int, facilities: int) -> Bundle:
    sizes = len(weights), facilities
    arrays = [
        np.zeros((PLANES, *shape)) for shape in (sizes[:1], sizes[1:], (), (), (PLANES,), (PLANES,), ())
    ]
    return Bundle._make([*arrays, *np.zeros((4, len(weights))), weights, signed])


@vector
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for r in range(len(first)):
        total += first[r] * second[r]
    return total


@vector
def _weighted(first: Array, second: Array, weights: Array) -> float:
    total = 0.0
    for r in range(len(weights)):
        total += first[r] * second[r] * weights[r]
    return total


@vector
def add(target: Array, factor: float, source: Array) -> None:
    for r in range(len(target)):
        target[r] += factor * source[r]


@kernel
def _multiply(bundle: Bundle, b: int) -> None:
    for other in range(PLANES):
        product = _weighted(bundle.slopes[b], bundle.slopes[other], bundle.weights[: bundle.signed])
        bundle.products[b, other] = bundle.products[other, b] = product


@kernel
def vacate(bundle: Bundle) -> int:
    """An empty place. If every plane has a share, the two with the least become their mean."""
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
        _multiply(bundle, second)
    shares[least], errors[least] = 0.0, np.inf
    return least


@kernel
def take_in(bundle: Bundle, b: int, gain: float, moving: bool) -> None:
    """The plane at `b` was found at the trial, `gain` above the centre. If `moving`, the centre follows."""
    for r in range(len(bundle.move)):
        bundle.move[r] = bundle.trial[r] - bundle.centre[r]
    _multiply(bundle, b)
    bundle.errors[b] = 0.0 if moving else max(0.0, gain - _dot(bundle.slopes[b], bundle.move))
    if moving:
        for other in range(PLANES):
            if other != b and bundle.errors[other] < np.inf:
                rise = _dot(bundle.slopes[other], bundle.move)
                bundle.errors[other] = max(0.0, bundle.errors[other] + rise - gain)
        for r in range(len(bundle.move)):
            bundle.centre[r] = bundle.trial[r]


@inline
def _pose(bundle: Bundle, stride: float) -> None:
    """The problem in the shares, and its slopes in `pulls`. A price that would pass 0 is held there."""
    slopes, curvature, pulls, shares = bundle.slopes, bundle.curvature, bundle.pulls, bundle.shares
    total = 0.0
    for b in range(PLANES):
        pulls[b], total = bundle.errors[b], total + shares[b]
        for other in range(PLANES):
            curvature[b, other] = stride * bundle.products[b, other]
    for b in range(PLANES):
        shares[b] = shares[b] / total
    for r in range(bundle.signed, len(bundle.centre)):
        step = stride * bundle.weights[r]
        if bundle.centre[r] + step * bundle.mean[r] > 0:
            for b in range(PLANES):
                for other in range(PLANES):
                    curvature[b, other] += step * slopes[b, r] * slopes[other, r]
        elif bundle.centre[r] > 0:
            for b in range(PLANES):
                pulls[b] -= slopes[b, r] * bundle.centre[r]
    for b in range(PLANES):
        pulls[b] += _dot(curvature[b], shares)


@inline
def _share_out(curvature: Array, pulls: Array, shares: Array) -> None:
    for _ in range(_PAIRS):
        to = 0
        for b in range(PLANES):
            to = b if pulls[b] < pulls[to] else to
        source, best, amount = -1, 0.0, 0.0
        for b in range(PLANES):
            if shares[b] > 0 and pulls[b] > pulls[to]:
                bend = max(curvature[b, b] + curvature[to, to] - 2 * curvature[b, to], 1e-300)
                moved = min(shares[b], (pulls[b] - pulls[to]) / bend)
                saved = moved * (pulls[b] - pulls[to] - 0.5 * moved * bend)
                if saved > best:
                    source, best, amount = b, saved, moved
        if source < 0 or (amount < 1e-4 and amount < shares[source]):
            return
        shares[to], shares[source] = shares[to] + amount, shares[source] - amount
        for b in range(PLANES):
            pulls[b] += amount * (curvature[to, b] - curvature[source, b])


@kernel
def propose(bundle: Bundle, stride: float) -> float:
    """Set the trial prices. Gives the gain that the planes promise there."""
    _pose(bundle, stride)
    _share_out(bundle.curvature, bundle.pulls, bundle.shares)
    mean, centre, promise = bundle.mean, bundle.centre, 0.0
    fill(mean, 0.0)
    for b in range(PLANES):
        if bundle.shares[b] > 0:
            add(mean, bundle.shares[b], bundle.slopes[b])
            promise += bundle.shares[b] * bundle.errors[b]
    for r in range(len(mean)):
        move = stride * bundle.weights[r] * mean[r]
        bundle.move[r] = move if r < bundle.signed else max(move, -centre[r])
        bundle.trial[r] = centre[r] + bundle.move[r]
    return promise + _dot(mean, bundle.move)
