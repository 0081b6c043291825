"""Rounded figures and sentences for a board."""

import math
import re
from dataclasses import dataclass

import numpy as np

from cflp_xl.analysis.baseline.business_case import CLOSES, OPENS, RESIZES, BusinessCase
from cflp_xl.model.network import Network
from cflp_xl.model.wording import counted, join_names

_SCALES = ((1e9, "bn"), (1e6, "M"), (1e4, "k"))  # From which size each suffix is used.
_DIVISORS = {"bn": 1e9, "M": 1e6, "k": 1e3, "": 1.0}
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# What a period is called, if the names of all periods match the pattern.
_PERIOD_NOUNS = {
    "year": r"(fy ?|year ?)\d+|(19|20)\d\d([/-]\d\d(\d\d)?(?<![/-]0\d)(?<![/-]1[0-2]))?",
    "quarter": r"(\d+[ -]?)?(q|quarter )\d+([ -]?\d+)?",
    "month": rf"month ?\d+|\d{{4}}-\d\d|({_MONTHS})[a-z]*([ -]?\d+)?",
    "week": r"(week|wk|w) ?\d+",
}
_MOST_NAMED = 4
_STEADY = 0.02  # Savings that differ between periods by a smaller share are quoted as one figure.


def rounded(value: float) -> str:
    """Round a figure to three digits, as in 2.84M, 310k or 1,240."""
    size = float(f"{abs(value):.3g}")
    suffix = next((suffix for least, suffix in _SCALES if size >= least), "")
    size /= _DIVISORS[suffix]
    decimals = max(2 - math.floor(math.log10(size)), 0) if size else 0
    digits = f"{size:,.{decimals}f}"
    if suffix in ("", "k") and "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return f"{'-' if value < 0 else ''}{digits}{suffix}"


@dataclass(frozen=True)
class Words:
    """Words the money and the periods of one network."""

    network: Network

    def money(self, value: float) -> str:
        """A rounded sum with the setting Currency, as in £2.84M or EUR 2.84M."""
        currency = self.network.settings.currency
        space = " " if currency[-1:].isalpha() else ""
        return f"{'-' if value < 0 else ''}{currency}{space}{rounded(abs(value))}"

    @property
    def period_names(self) -> tuple[str, ...]:
        """The names of the periods."""
        return self.network.data.names.periods.names

    @property
    def period(self) -> str:
        """What a period is: a year, a quarter, a month or a week if its name shows that."""
        for noun, pattern in _PERIOD_NOUNS.items():
            if all(re.fullmatch(pattern, name, re.IGNORECASE) for name in self.period_names):
                return noun
        return "period"

    @property
    def horizon(self) -> str:
        """The length of the plan, as in "5 years"."""
        return counted(len(self.period_names), self.period)

    @property
    def gain(self) -> str:
        """What a better plan brings: a saving, or under the objective profit a gain."""
        return "gain" if self.network.settings.objective == "profit" else "saving"

    @property
    def discounting(self) -> str:
        """How money is discounted, as in "discounted at 8% a year"."""
        rate = self.network.settings.discount_rate
        if not rate or len(self.period_names) == 1:
            return "not discounted"
        return f"discounted at {100 * rate:g}% a {self.period}"

    def payback(self, case: BusinessCase) -> str:
        """The payback time, or why there is none."""
        if case.lacks_one_off_costs:
            return "not known"
        if case.one_off_cost <= 0:
            return "nothing to repay"
        if case.payback is None:
            return f"not in {self.horizon}"
        if case.payback < 0.05:
            return "at once"
        return f"{case.payback:.1f} {self.period}s"


def recommendation(case: BusinessCase) -> str:
    """Say in one sentence what to do, and what it brings."""
    words, cash, best = Words(case.network), case.cash_flow, case.best
    if cash is None:
        result = "profit" if best.maximises_profit else "total cost"
        over = f" over {words.horizon}" if len(words.period_names) > 1 else ""
        action = _action(case) or "Keep today's facilities"
        return f"{action}, for a {result} of {words.money(best.objective)}{over}."
    per_period = float((cash.rerouting + cash.redesign).mean())
    if not case.changes and not per_period:
        found = "no plan is better" if case.proven and case.redesigned else "no better plan was found"
        return f"Keep today's {'network' if case.as_shipped else 'facilities'}: {found}."
    action = _action(case) or "Keep today's facilities and reroute the flows"
    if best.maximises_profit:
        effect = "adds {} to the profit" if per_period >= 0 else "takes {} off the profit"
    else:
        effect = "saves {}" if per_period >= 0 else "costs {} more"
    effect = effect.format(f"{words.money(abs(per_period))} a {words.period}")
    if np.ptp(cash.rerouting + cash.redesign) > _STEADY * abs(per_period):
        effect += " on average"
    if case.one_off_cost > 0:
        return f"{action}: this {effect}, for {words.money(case.one_off_cost)} of one-off costs."
    if case.lacks_one_off_costs:
        return f"{action}: this {effect}, before any one-off costs."
    return f"{action}: this {effect}, with no one-off cost."


def _action(case: BusinessCase) -> str:
    """What opens and closes, as in "Open Leeds and York, and close Hull". It is "" if nothing does."""
    phrases = []
    for change, verb in ((OPENS, "open"), (RESIZES, "resize"), (CLOSES, "close")):
        names = list(dict.fromkeys(row.facility for row in case.changes if row.change == change))
        if names:
            named = join_names(names) if len(names) <= _MOST_NAMED else f"{len(names):,} facilities"
            phrases.append(f"{verb} {named}")
    if phrases and case.cash_flow and case.cash_flow.rerouting.sum() > 0:  # Part of the saving is from that.
        phrases.append("reroute the flows")
    text = ", and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
    return text[:1].upper() + text[1:]
