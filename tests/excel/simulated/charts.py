"""Charts, which pyOpenVBA lacks: these objects record what is set, and refuse what Excel's types lack."""

import re

from pyopenvba.interpreter._inventory import member_exists, type_known
from pyopenvba.interpreter._objects import VBACollection, VBAObject, method
from pyopenvba.interpreter._values import VBAArray, VBAInt, error

_TYPES = {
    "axes": "Axis",
    "points": "Point",
    "format": "ChartFormat",
    "majorgridlines": "Gridlines",
    "line": "LineFormat",
}
# Excel raises an error for these until the property on the right is True.
_NEEDS = {
    "charttitle": "hastitle",
    "axistitle": "hastitle",
    "legend": "haslegend",
    "datalabel": "hasdatalabel",
    "majorgridlines": "hasmajorgridlines",
}


class Recorded(VBAObject):
    def __init__(self, kind):
        self.vba_type_name, self.set, self.parts = kind, {}, {}

    def vba_get(self, name, args=(), named=None):
        key = self._checked(name)
        if key in _NEEDS and not self.set.get(_NEEDS[key]):
            raise error(1004, f"{self.vba_type_name} has no {name} yet")
        if key == "seriescollection":
            found = self.parts.setdefault(key, Items("Series"))
            return found.vba_get("Item", args) if args else found
        if key == "axes" and not self.parts["seriescollection"].items:
            raise error(1004, "a chart with no series has no axes")
        if key == "points" and args[0] > _count(self.set["values"]):
            raise error(1004, "no such point")
        return self.parts.setdefault((key, *map(int, args)), Recorded(_TYPES.get(key, name)))

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        self.set[self._checked(name)] = value

    def _checked(self, name):
        kind = self.vba_type_name
        if type_known(kind, "excel") and not member_exists(kind, name, "excel"):
            raise error(438, f"{kind} has no {name}")
        return name.lower()


class PageSetup(Recorded):
    """It starts as a new sheet's does, and counts the changes for which Excel would ask the printer."""

    def __init__(self, excel):
        super().__init__("PageSetup")
        one = VBAInt(1, "Long")
        self.excel, self.set = excel, {"printarea": "", "printtitlerows": "", "zoom": VBAInt(100, "Long")}
        self.set |= {"orientation": one, "fittopageswide": one, "fittopagestall": one}

    def vba_get(self, name, args=(), named=None):
        value = self.set[self._checked(name)]
        return re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", value) if name.lower() == "printarea" else value

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        super().vba_set(name, value)
        self.excel.printer_calls += self.excel.talks_to_printer


class Items(VBACollection):
    def __init__(self, kind):
        self.kind, self.items = kind, []

    def vba_items(self):
        return self.items

    @method
    def Add(self, Left, Top, Width, Height):
        self.items.append(_Frame(self))
        return self.items[-1]

    @method
    def NewSeries(self):
        self.items.append(Recorded(self.kind))
        return self.items[-1]


class _Frame(Recorded):
    def __init__(self, owner):
        super().__init__("ChartObject")
        self.owner = owner

    def vba_get(self, name, args=(), named=None):
        return self.owner.items.remove(self) if name == "Delete" else super().vba_get(name, args, named)


def chart_objects(sheet, index):
    found = sheet.__dict__.setdefault("recorded_charts", Items("ChartObject"))
    return found.vba_get("Item", [index]) if isinstance(index, VBAInt) else found


def series_of(sheet):
    """For each chart of a sheet, what was set on each of its series."""
    charts = [frame.parts["chart",] for frame in chart_objects(sheet, None).items]
    return [[series.set for series in chart.parts["seriescollection"].items] for chart in charts]


def _count(values):
    return len(list(values.elements())) if isinstance(values, VBAArray) else 1
