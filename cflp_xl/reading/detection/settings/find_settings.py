"""Settings: a label with its value in the next cell, in a Settings table or wherever it is unmistakable."""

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
_COMMON |= {"must close", "open today", "objective", "period"}
_SERVICE = ("service distance", "service level")
_LISTS = {"must open", "must close", "open today", "keep sites"}


def _plain(said: words.Words) -> words.Words:
    kept = ["site" if word in _SITES else word for word in said if word not in _PASSED_OVER]
    kept = kept[:-1] if "service" in kept and kept[-1].isdecimal() else kept  # As in "Service level 2".
    return tuple(dict.fromkeys(kept))


_PHRASES = {_plain(phrase): name for phrase, name in words.phrases(vocabulary.SETTINGS).items()}
LABELS = [name.capitalize() for name in (*vocabulary.SETTINGS, *vocabulary.SHARED_SETTINGS)]


@lru_cache(maxsize=1 << 18)
def setting_named(text: str) -> str | None:
    """The setting that the label `text` stands for, if any."""
    said, everything = words.outside_brackets(text), words.words(text)
    if not said or len(said) > 10 or words.is_remark(text):
        return None
    if name := _PHRASES.get(_plain(said)):
        if name != "site count":
            return name if _plain(said) not in (("max",), ("at", "most")) or "open" in said else None
        if {"to", "open"} <= {*said}:  # "Sites open" alone is often a Solver model's result.
            return "exact sites"
        return name if {"number", "no", "count", "open"} & {*said} else None
    priced = {"cost", "rate", "price", "tariff", "freight"} & {*said} or re.search("[$€£]", text)
    if priced and words.distance_unit(text) and _RATE_WORDS.issuperset(words.significant(everything)):
        return "rate"
    leg = next((word for word in said if word in ("inbound", "trunk", "direct", "outbound")), None)
    if leg and setting_named(re.sub(leg, "", text, flags=re.IGNORECASE).strip(" _-")) == "rate":
        return {"outbound": "rate", "direct": "direct rate"}.get(leg, "inbound rate")
    return field if (field := words.field_of(text)) in vocabulary.SHARED_SETTINGS else None


def setting(role: str, label: CellRef | None, value: CellRef) -> Line:
    """With no `role`, the label stands among the settings and is none that we know."""
    line = Line(
        value.sheet, np.array([value.row]), [value.column], label.text if label else "", role, header=label
    )
    line.has_warning = not role
    return line.use()


def find_settings(sheets: Sequence[Sheet]) -> list[Line]:
    """Among the cells that no table has taken."""
    current = [
        sheet for sheet in sheets if sheet.used.any() or not words.is_earlier_result(sheet.captions[0])
    ]
    return [line for sheet in current for line in _on_sheet(sheet)]


def _on_sheet(sheet: Sheet) -> Iterator[Line]:
    first, last = map(is_settings_title, (sheet.captions[0], sheet.captions[-1]))
    is_own = first or (last and not sheet.used.any())
    titled = [ref.moved(down=1) for ref in sheet.find(is_settings_title)]
    for label in sheet.find(lambda text: setting_named(text) == _SERVICE[0]):
        yield from _service_table(label)
    for label in [ref.turned if _runs_across(ref) else ref for ref in sheet.find(setting_named)]:
        yield from () if label.used else _around(label, is_own, titled)
    for ref in sheet.find(bool) if is_own else ():
        if ref.moved(right=-1).kind == BLANK:
            yield from _take(ref.turned if _heads_a_number(ref) else ref, certain=True, among_settings=True)
    yield from filter(None, map(_unknown_rule, sheet.find(words.is_rule)))


def _around(label: CellRef, on_own_sheet: bool, titled: Sequence[CellRef]) -> Iterator[Line]:
    """The whole table of a known label, if that is surely one of settings. Else the label alone."""
    table = _table(label)
    certain = on_own_sheet or any(ref in titled or ref.moved(down=-1) in titled for ref in table[:2])
    firm = certain or any(
        setting_named(ref.text) not in (None, *_COMMON, *words.SIDE_OF_FIELD) for ref in table
    )
    results = not certain and any(
        words.is_total(ref.text) or words.is_earlier_result(ref.text) for ref in table
    )
    for ref in table if firm else [label]:
        if not (results and setting_named(ref.text) in (None, "service level", *words.SIDE_OF_FIELD)):
            yield from _take(ref, certain=certain, among_settings=firm)


def _unknown_rule(label: CellRef) -> Line | None:
    value = _value_of(label)
    is_set = value.kind == NUMBER or value.text.casefold() == "yes"
    return setting("", label, value) if is_set and not value.used and not _goes_on(value) else None


def _service_table(distance: CellRef) -> list[Line]:
    """Two columns, of distances and of levels, with a row for each target."""
    beside = [distance.moved(right=step) for step in (-1, 1)]
    level = next((ref for ref in beside if setting_named(ref.text) == _SERVICE[1]), None)
    if level is None or any(
        ref.moved(down=1).kind == NUMBER
        for ref in (*beside, level.moved(right=-1), level.moved(right=1))
        if ref not in (distance, level)
    ):
        return []  # More numbers beside them make a table of earlier runs.
    rows = list(takewhile(lambda k: distance.moved(down=k).kind == NUMBER, range(1, 50)))
    return [
        setting(name, ref, ref.moved(down=k))
        for k in rows
        for name, ref in zip(_SERVICE, (distance, level), strict=True)
    ]


def read_options(sheet: Sheet) -> list[Line]:
    """The `options` range of a formula."""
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
    return not _HEADERS.isdisjoint(words.words(text))


def _heads_a_number(label: CellRef) -> bool:
    below = label.moved(down=1)
    return below.kind == NUMBER and label.moved(right=1).kind != NUMBER and below.moved(down=1).kind != NUMBER


def _goes_on(value: CellRef) -> bool:
    """Whether more numbers follow, as in a table of earlier runs."""
    further = value.moved(right=1)
    return value.kind == further.kind == NUMBER and not further.used


def is_settings_title(text: str) -> bool:
    said = words.words(text)
    return 0 < len(said) <= 3 and not _TITLES.isdisjoint(said) and not setting_named(text)


def _is_header(label: CellRef, value: CellRef) -> bool:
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


def _table(label: CellRef) -> list[CellRef]:
    """The labels above and below `label`, as far as they go."""
    above, below = (
        list(
            takewhile(
                lambda ref: ref.kind == TEXT and not ref.used,
                (label.moved(down=step * k) for k in range(1, 50)),
            )
        )
        for step in (-1, 1)
    )
    return [*reversed(above), label, *below]


def _value_of(label: CellRef) -> CellRef:
    """The next cell, or the one after it where a long label runs over an empty cell or an equals sign."""
    beside, further = label.moved(right=1), label.moved(right=2)
    short = (
        further.kind != BLANK
        and not further.used
        and (further.kind != TEXT or further.text.casefold() in ("yes", "no"))
    )
    return further if short and beside.text in ("", "=", ":") else beside


def _take(label: CellRef, *, certain: bool, among_settings: bool) -> list[Line]:
    """`certain` if the table is titled as one of settings."""
    name, value = setting_named(label.text), _value_of(label)
    if label.used or _is_no_value(name, label, value, certain):
        return []
    if value.kind == BLANK:
        is_order = certain and not name and {"must", "only", "cannot"} & {*words.words(label.text)}
        return [setting("", label, label)] if is_order and words.is_rule(label.text) else []
    if name and (name not in _COMMON or certain or (among_settings and name != "site count")):
        return [setting(name, label, value)]
    return [setting("", label, value)] if among_settings else []


def _is_no_value(name: str | None, label: CellRef, value: CellRef, certain: bool) -> bool:
    if value.kind == BLANK:
        return False
    if value.used or _goes_on(value) or _is_header(label, value):
        return True
    if value.kind != TEXT:
        return name == "objective"  # A Solver model's total.
    explains = name not in _LISTS and not certain and re.fullmatch(r"\D+ \D+ \D+", value.text)
    return name in words.SIDE_OF_FIELD or bool(explains)
