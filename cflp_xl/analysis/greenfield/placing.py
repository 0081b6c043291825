"""Answers a greenfield question: converts it to the search's units, and the result back to named sites."""

import numpy as np

from cflp_xl.analysis.greenfield.centres import Centres, GreenfieldInterrupted, Landmark, Proof, numbered
from cflp_xl.analysis.greenfield.clock import Clock
from cflp_xl.analysis.greenfield.market import Market, Target, nearest
from cflp_xl.analysis.greenfield.question import Greenfield, Points
from cflp_xl.analysis.greenfield.search import Search
from cflp_xl.analysis.greenfield.space import Globe, Plane
from cflp_xl.model import InfeasibleError, InputError, NoPlanError, Reporter
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.geometry import EARTH_RADIUS, KM_IN_UNIT
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.wording import counted

_STOPPED = "Stopped by Ctrl-C: this is the best plan found until then."
_NO_QUESTION = (
    f'Say how many sites to place, with the setting "Greenfield sites"{command_line_hint("--sites N")}. Or '
    'ask how many a service needs, with "Service distance" and "Service level"'
    f"{command_line_hint('--distance D --level P')}."
)


def place_sites(
    question: Greenfield, time_limit: float = 10.0, *, progress: Reporter | None = None
) -> Centres:
    """Place sites anywhere so that demand times distance is least. Each customer uses its nearest site.

    Args:
        question: The customers, and the number of sites or the service asked for.
        time_limit: The most seconds to spend. A first plan is finished even if it takes longer.
        progress: Called now and then with a `Progress`.

    Raises:
        InfeasibleError: It is proven that so few of the candidate places cannot give the service.
        NoPlanError: No way was found to give the service with so few sites.
        Interrupted: After Ctrl-C. Its `centres` is the best answer so far.
    """
    if not isinstance(question, Greenfield):
        raise InputError(f"question must be a Greenfield object, not {question!r}.")
    clock, frame = Clock(time_limit, progress), _Frame(question)
    least, most = _count_range(question, int(np.count_nonzero(frame.market.kept_lengths)))
    search = Search(frame.market, least, clock)
    try:
        search.minimise_count()
        if len(search.best) > most:
            raise _too_few_sites_error(search, most, len(question.kept))
        search.minimise_cost()
    except KeyboardInterrupt:
        if len(search.best) > most:
            raise KeyboardInterrupt from None
        raise GreenfieldInterrupted(frame.answer(search, clock.seconds, (_STOPPED,))) from None
    return frame.answer(search, clock.seconds)


def _count_range(question: Greenfield, places: int) -> tuple[int, int]:
    """Return the least and the most new sites, given how many `places` have demand and no site yet."""
    kept, least, most = len(question.kept), question.min_sites, question.max_sites
    if question.sites is not None:
        if not (least or 0) <= question.sites <= (question.sites if most is None else most):
            raise InputError(
                f"Greenfield is asked for {counted(question.sites, 'site')}, which is outside Min sites and "
                "Max sites. Change one of them."
            )
        least = most = question.sites
    elif not question.asks_service:
        if most is None:
            raise InputError(_NO_QUESTION)
        least = max(least or 0, min(most, kept + places))  # One more site is never dearer.
    if most is not None and most < max(kept, 1):
        why = f"the {kept:,} that are kept count among them" if kept else "at least one is needed"
        raise InputError(f"Greenfield is asked for {counted(most, 'site')}, but {why}. Ask for more.")
    if least is not None and least > kept + places:
        raise InputError(
            f"Greenfield is asked for {counted(least, 'site')}, but with {kept + places:,} every customer "
            "has one at its door. Ask for fewer."
        )
    return max((least or 0) - kept, 0), places if most is None else most - kept


def _too_few_sites_error(search: Search, most: int, kept: int) -> Exception:
    """Return the error for a service that needs more than `most` new sites."""
    allowed, needed = counted(most + kept, "site"), len(search.best) + kept
    cure = f"It can be given with {needed:,}. Ask for so many, leave the number blank, or ease the service"
    if not most:
        return InfeasibleError(f"The kept sites alone do not give this service. {cure}.")
    if search.cover.least > most:
        among = counted(search.cover.candidates, "candidate place")
        return InfeasibleError(f"No plan with {allowed} among {among} gives this service. {cure}.")
    return NoPlanError(f"No plan with {allowed} that gives this service was found. {cure}.")


class _Frame:
    """Converts between a question and the search's terms.

    `scale` turns a length in the `space` into a road distance, and `straight_scale` into a straight line.
    """

    def __init__(self, question: Greenfield) -> None:
        self.question, geographic = question, question.customers.geographic
        self.space = space = Globe() if geographic else Plane()
        self.straight_scale = EARTH_RADIUS / KM_IN_UNIT[question.unit or "km"] if geographic else 1.0
        self.scale = scale = self.straight_scale * question.road_factor
        self.customers = space.points(question.customers.coordinates)
        kept, has_demand = space.points(question.kept.coordinates), question.demands > 0
        points, which = np.unique(self.customers[has_demand], axis=0, return_inverse=True)
        self.market = Market(
            space,
            points,
            totals(which.ravel(), question.demands[has_demand], len(points)),
            nearest(space, kept, points)[1] if len(kept) else np.full(len(points), np.inf),
            tuple(Target(distance / scale, share) for distance, share in question.service if share),
            np.inf if question.max_mean_distance is None else question.max_mean_distance / scale,
        )

    def answer(self, search: Search, seconds: float, notes: tuple[str, ...] = ()) -> Centres:
        """Turn the search's best centres into named sites on land, with their customers and proofs."""
        question, kept, market = self.question, self.question.kept, self.market
        centres = search.best
        if question.customers.geographic:
            centres, remarks = self._ashore(centres)
            notes += remarks
        loads = totals(market.nearest(centres)[0] + 1, market.weights, len(centres) + 1)[1:]
        new = self._coordinates(centres[np.argsort(-loads, kind="stable")])
        coordinates = np.vstack([kept.coordinates, new])
        names, landmarks = zip(*self._landmarks(coordinates), strict=True)
        sites = Points.of(
            [*kept.names, *numbered(names[len(kept) :], kept.names)],
            coordinates,
            question.customers.geographic,
        )
        served_by, lengths = nearest(self.space, self.space.points(coordinates), self.customers)
        choice, cover = search.choice, search.cover
        price = self.scale * (1 if question.rate is None else question.rate)
        return Centres(
            question,
            sites,
            landmarks,
            served_by,
            lengths * self.scale,
            None if choice.bound is None else Proof(choice.candidates, choice.bound * price),
            Proof(cover.candidates, cover.least + len(kept)) if cover.least else None,
            seconds,
            notes,
        )

    def _ashore(self, centres: Floats) -> tuple[Floats, tuple[str, ...]]:
        """Return the centres with those in water moved on to land, and notes that say what was done."""
        from cflp_xl.analysis.greenfield.ashore import moved_ashore

        landed, afloat = moved_ashore(self.market, centres)
        notes = []
        if moved := int((landed != centres).any(axis=1).sum()):
            extra = self.market.cost(landed) / self.market.cost(centres) - 1
            notes.append(
                f"{counted(moved, 'site')} fell in the sea or in a lake, and moved to a town or a customer "
                f"nearby. That changed the cost by {extra:+.2%}."
            )
        for longitude, latitude in self.space.coordinates(afloat):
            notes.append(
                f"The site at latitude {latitude:.2f}, longitude {longitude:.2f} is in the sea or in a lake: "
                "no town nearby gives the service asked for. Ask for one more site, or ease the service."
            )
        return landed, tuple(notes)

    def _coordinates(self, centres: Floats) -> Floats:
        """Return the centres' coordinates. One that stands on a customer gets exactly that customer's."""
        closest, lengths = nearest(self.space, self.customers, centres)
        given = self.question.customers.coordinates[closest]
        return np.where(lengths[:, None] == 0, given, self.space.coordinates(centres))

    def _landmarks(self, coordinates: Floats) -> list[tuple[str, Landmark]]:
        """Return a name for each site, and the town or customer that it is named after."""
        if self.question.customers.geographic:
            from cflp_xl.places.landmarks import nearest_towns

            per_km = self.straight_scale / EARTH_RADIUS
            towns = nearest_towns(coordinates[:, 1], coordinates[:, 0])
            return [(town.name, Landmark(str(town), km * per_km)) for town, km in towns]
        closest, lengths = nearest(self.space, self.customers, coordinates)
        names = [self.question.customers.names[customer] for customer in closest.tolist()]
        return [
            (f"Near {name}", Landmark(name, length))
            for name, length in zip(names, lengths.tolist(), strict=True)
        ]
