"""Finds the settings, such as "Max sites": a label with its value in the next cell.

In a table that is titled as settings, every label counts, and an unknown one is reported. Elsewhere a label
counts only if it is unmistakable, or stands with one that is.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.reading.detection.headers import vocabulary, words
from cflp_xl.reading.lines import Line
from cflp_xl.reading.tables.names import likely_name
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, CellRef, Sheet

_SITES = words.word_set("site plant warehouse facility depot dc factory hub location centre median centroid")
_PASSED_OVER = words.word_set(
    "number no of the to be that can may open opening allowed in second sec s count distribution"
)
_TITLES = words.word_set(vocabulary.SETTINGS_TITLES)
_RATE_WORDS = words.word_set(
    "cost rate transport transportation shipping freight delivery price tariff distance and"
)
_HEADERS = words.word_set("value name item key description") | _TITLES
# Labels so common that they count only in a table of settings.
_COMMON = {"method", "site count", "distance unit", "cost basis", "decimal mark", "time limit"}
_COMMON |= {"must close", "open today", "objective", "period", "gap"}
_MOST_SETTINGS = 50  # In one table.
_RATE_OF_LEG = {
    "inbound": "inbound rate",
    "trunk": "inbound rate",
    "direct": "direct rate",
    "outbound": "rate",
}
_SERVICE = ("service distance", "service level")
_NAME_LISTS = {"must open", "must close", "open today", "keep sites"}


def _normalised(label_words: words.Words) -> words.Words:
    """A label's words in the form that is looked up: "Number of depots to open" becomes ("site",)."""
    kept = ["site" if word in _SITES else word for word in label_words if word not in _PASSED_OVER]
    kept = kept[:-1] if "service" in kept and kept[-1].isdecimal() else kept  # As in "Service level 2".
    return tuple(dict.fromkeys(kept))


_PHRASES = {_normalised(phrase): name for phrase, name in words.phrases(vocabulary.SETTINGS).items()}
LABELS = [name.capitalize() for name in (*vocabulary.SETTINGS, *vocabulary.SHARED_SETTINGS)]


@lru_cache(maxsize=1 << 18)
def setting_named(text: str) -> str | None:
    """The setting that the label `text` stands for, if any."""
    label_words = words.outside_brackets(text)
    if not label_words or len(label_words) > 10 or words.is_remark(text):
        return None
    if _normalised(label_words) in _PHRASES:
        return _setting_by_phrase(label_words)
    if rate := _rate_named(text):
        return rate
    field = words.field_of(text)
    return field if field in vocabulary.SHARED_SETTINGS else None


def _setting_by_phrase(label_words: words.Words) -> str | None:
    """The setting of a label that is in the vocabulary, unless it is too bare to be sure of."""
    phrase, present = _normalised(label_words), set(label_words)
    name = _PHRASES[phrase]
    if name == "site count":
        if {"to", "open"} <= present:  # "Sites open" alone is often a Solver model's result.
            return "exact sites"
        return name if {"number", "no", "count", "open"} & present else None
    if phrase in (("max",), ("at", "most")) and "open" not in present:
        return None
    return name


def _rate_named(text: str) -> str | None:
    """The rate that a label such as "Cost per unit per km" or "Inbound freight rate" stands for, if any."""
    label_words = words.outside_brackets(text)
    is_priced = {"cost", "rate", "price", "tariff", "freight"} & {*label_words} or re.search("[$€£]", text)
    if (
        is_priced
        and words.distance_unit(text)
        and _RATE_WORDS.issuperset(words.significant(words.words(text)))
    ):
        return "rate"
    leg = next((word for word in label_words if word in _RATE_OF_LEG), None)
    if leg and setting_named(re.sub(leg, "", text, flags=re.IGNORECASE).strip(" _-")) == "rate":
        return _RATE_OF_LEG[leg]
    return None


def setting(role: str, label: CellRef | None, value: CellRef) -> Line:
    """Claim the cell `value` as the setting `role`, and return its line.

    An empty `role` is for a label that stands among the settings and is none that we know.
    """
    line = Line(
        value.sheet, np.array([value.row]), [value.column], label.text if label else "", role, header=label
    )
    line.has_warning = not role
    return line.use()


def find_settings(sheets: Sequence[Sheet]) -> list[Line]:
    """A line for each setting among the cells that no table has claimed."""
    current = [
        sheet for sheet in sheets if sheet.used.any() or not words.is_earlier_result(sheet.captions[0])
    ]
    return [line for sheet in current for line in _on_sheet(sheet)]


def _on_sheet(sheet: Sheet) -> Iterator[Line]:
    """The settings on one sheet, the surest first."""
    is_settings_sheet = is_settings_title(sheet.captions[0]) or (
        is_settings_title(sheet.captions[-1]) and not sheet.used.any()
    )
    under_titles = [title.moved(down=1) for title in sheet.find(is_settings_title)]
    for label in sheet.find(lambda text: setting_named(text) == _SERVICE[0]):
        yield from _service_table(label)
    for label in [ref.turned if _runs_across(ref) else ref for ref in sheet.find(setting_named)]:
        if not label.used:
            yield from _settings_around(label, is_settings_sheet, under_titles)
    if is_settings_sheet:
        for ref in sheet.find(bool):
            if ref.moved(right=-1).kind == BLANK:
                label = ref.turned if _heads_a_number(ref) else ref
                yield from _setting_at(label, certain=True, among_settings=True)
    yield from filter(None, map(_unknown_rule, sheet.find(words.is_rule)))


def _settings_around(label: CellRef, on_own_sheet: bool, under_titles: Sequence[CellRef]) -> Iterator[Line]:
    """The settings in the whole column of a known label, if that surely holds settings, or else its own."""
    labels = _label_column(label)
    certain = on_own_sheet or any(
        ref in under_titles or ref.moved(down=-1) in under_titles for ref in labels[:2]
    )
    among_settings = certain or any(
        setting_named(ref.text) not in (None, *_COMMON, *words.SIDE_OF_FIELD) for ref in labels
    )
    among_results = not certain and any(
        words.is_total(ref.text) or words.is_earlier_result(ref.text) for ref in labels
    )
    candidates = labels if among_settings else [label]
    for ref in candidates:
        if not (among_results and setting_named(ref.text) in (None, "service level", *words.SIDE_OF_FIELD)):
            yield from _setting_at(ref, certain=certain, among_settings=among_settings)


def _unknown_rule(label: CellRef) -> Line | None:
    """A line with no role for a label that reads like a rule and has a value, so that it is reported."""
    value = _value_of(label)
    is_set = value.kind == NUMBER or value.text.casefold() == "yes"
    return (
        setting("", label, value) if is_set and not value.used and not _more_numbers_follow(value) else None
    )


def _service_table(distance: CellRef) -> list[Line]:
    """The settings in a table of service targets: a column of distances beside a column of levels."""
    beside = [distance.moved(right=step) for step in (-1, 1)]
    level = next((ref for ref in beside if setting_named(ref.text) == _SERVICE[1]), None)
    if level is None or any(
        ref.moved(down=1).kind == NUMBER
        for ref in (*beside, level.moved(right=-1), level.moved(right=1))
        if ref not in (distance, level)
    ):
        return []  # More numbers beside them make a table of earlier runs.
    rows = list(
        takewhile(lambda offset: distance.moved(down=offset).kind == NUMBER, range(1, _MOST_SETTINGS))
    )
    return [
        setting(name, ref, ref.moved(down=offset))
        for offset in rows
        for name, ref in zip(_SERVICE, (distance, level), strict=True)
    ]


def read_options(sheet: Sheet) -> list[Line]:
    """The settings in the `options` range of a formula, which may run down or across."""
    if sheet.height == 2 and sheet.width > 1 and (sheet.width > 2 or setting_named(sheet.text(0, 1))):
        sheet = sheet.turned if not setting_named(sheet.text(1, 0)) else sheet
    if sheet.width < 2:
        raise InputError("options must have two columns: the name of each setting, and its value.")
    pairs = [(sheet.at(row, 0), sheet.at(row, 1)) for row in range(sheet.height)]
    return [
        setting(setting_named(label.text) or "", label, value)
        for label, value in pairs
        if value.kind != BLANK and not _is_header(label, value) and not words.is_remark(label.text)
    ]


def misspelt_setting(text: str, closely: float) -> str | None:
    """The setting that `text` may be a misspelling of."""
    return likely_name(text, LABELS, closely)


def is_settings_header(text: str) -> bool:
    """Whether `text` could head a column of a settings table, as "Parameter" and "Value" do."""
    return not _HEADERS.isdisjoint(words.words(text))


def _heads_a_number(label: CellRef) -> bool:
    """Whether one number stands under the label, and none to its right."""
    below = label.moved(down=1)
    return below.kind == NUMBER and label.moved(right=1).kind != NUMBER and below.moved(down=1).kind != NUMBER


def _more_numbers_follow(value: CellRef) -> bool:
    """Whether more numbers follow, as in a table of earlier runs."""
    further = value.moved(right=1)
    return value.kind == further.kind == NUMBER and not further.used


def is_settings_title(text: str) -> bool:
    """Whether `text` is a title such as "Settings" or "Model parameters"."""
    title_words = words.words(text)
    return 0 < len(title_words) <= 3 and not _TITLES.isdisjoint(title_words) and not setting_named(text)


def _is_header(label: CellRef, value: CellRef) -> bool:
    """Whether the two cells are the headers of a settings table, and no setting."""
    return all(ref.kind == TEXT and is_settings_header(ref.text) for ref in (label, value))


def _runs_across(label: CellRef) -> bool:
    """Whether the value stands under the label, and not to its right."""
    below, beside = label.moved(down=1), label.moved(right=1)
    in_table = (
        label.moved(right=-1).kind != BLANK and label.moved(right=-1).used and below.moved(right=-1).used
    )
    if below.kind == BLANK or below.used or setting_named(below.text) or in_table:
        return False
    if beside.kind == BLANK:
        return below.kind != TEXT or (below.moved(right=1).kind == BLANK and len(below.text) < 12)
    return setting_named(beside.text) is not None or (beside.kind == TEXT and _heads_a_number(beside))


def _label_column(label: CellRef) -> list[CellRef]:
    """`label` with the unclaimed texts above and below it, from the top down."""

    def texts_in_direction(down: int) -> list[CellRef]:
        cells = (label.moved(down=down * step) for step in range(1, _MOST_SETTINGS))
        return list(takewhile(lambda ref: ref.kind == TEXT and not ref.used, cells))

    return [*reversed(texts_in_direction(-1)), label, *texts_in_direction(1)]


def _value_of(label: CellRef) -> CellRef:
    """The cell of a label's value: the next, or the one after an empty cell, an equals sign or a colon."""
    beside, further = label.moved(right=1), label.moved(right=2)
    could_be_value = (
        further.kind != BLANK
        and not further.used
        and (further.kind != TEXT or further.text.casefold() in ("yes", "no"))
    )
    return further if could_be_value and beside.text in ("", "=", ":") else beside


def _setting_at(label: CellRef, *, certain: bool, among_settings: bool) -> list[Line]:
    """The setting of one label, as a list of one line or none.

    `certain` says that its table is titled as settings, and `among_settings` that it at least holds some.
    """
    name, value = setting_named(label.text), _value_of(label)
    if label.used or _is_no_value(name, label, value, certain):
        return []
    if value.kind == BLANK:
        is_demanding = certain and not name and {"must", "only", "cannot"} & {*words.words(label.text)}
        return [setting("", label, label)] if is_demanding and words.is_rule(label.text) else []
    if name and (name not in _COMMON or certain or (among_settings and name != "site count")):
        return [setting(name, label, value)]
    return [setting("", label, value)] if among_settings else []


def _is_no_value(name: str | None, label: CellRef, value: CellRef, certain: bool) -> bool:
    """Whether the cell beside a label is something else: part of a table, a result or an explanation."""
    if value.kind == BLANK:
        return False
    if value.used or _more_numbers_follow(value) or _is_header(label, value):
        return True
    if value.kind != TEXT:
        return name == "objective"  # A Solver model's total.
    explains = name not in _NAME_LISTS and not certain and re.fullmatch(r"\D+ \D+ \D+", value.text)
    return name in words.SIDE_OF_FIELD or bool(explains)
