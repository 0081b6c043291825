"""The imitated Excel, as a test works it."""

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.apps.excel import ExcelApplication, _model
from pyopenvba.formula._calc import registry, values
from pyopenvba.interpreter import _preprocess, _runtime
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject

from cflp_xl.actions.formulas import FUNCTIONS
from tests.excel.cases import buttons
from tests.excel.simulated import charts
from tests.excel.simulated.com import Com, from_vba, to_vba
from tests.excel.simulated.systems import rewritten

_ENGLISH = {3: ".", 4: ",", 26: "General"}  # Of Application.International.


class _Toolbar(VBAObject):
    """Its controls are disabled while the function wizard is open."""

    def __init__(self, enabled):
        self.enabled = enabled

    def vba_get(self, name, args=(), named=None):
        return self.enabled if name == "Enabled" else self


class Excel:
    def __init__(self, system, monkeypatch, path, macros=None):
        """`macros` is an add-in, if the workbook at `path` has none of its own."""
        self.system, self.statuses, self.described, self._later = system, [], {}, []
        self.called, self.on_status = [], lambda text: None  # The macros run by name, and the planner's part.
        self.in_wizard, self.language, self.selected_sheets = False, dict(_ENGLISH), 1
        self.printer_calls, self.talks_to_printer = 0, True
        self.app = ExcelApplication.open(macros or path, with_vba=False)
        self.app.application._this_workbook = self.app.workbook
        self._buttons = buttons(path)
        self.own = self.app.workbook
        self.book = self.app.open_workbook(path) if macros else self.own
        for name, value in system.constants.items():
            monkeypatch.setitem(_preprocess.DEFAULT_CONSTANTS, name, value)
        with ExcelFile(macros or path) as file:
            for module in file.vba_project().modules:
                if module.kind is VBAModuleKind.standard:
                    self.app.add_module(rewritten(module.source), name=module.name)
        self.app.interpreter._intrinsics = self.app.interpreter._intrinsics | {
            name: lambda _, arguments, named, call=call: call(*arguments)
            for name, call in system.functions().items()
        }
        self._add_members(monkeypatch)
        self._add_formulas(monkeypatch)
        system.start(monkeypatch, self.app.application)

    def open(self):
        self.app.run("Auto_Open")
        while self._later:
            self._run(None, self._later.pop())

    def click(self, caption, sheet="Start"):
        self.run(self._buttons[sheet, caption])

    def run(self, macro, *arguments):
        self.app.run(macro, *arguments)
        for command in getattr(self.system, "background", [])[:]:
            self.system.background.remove(command)
            self.system.run_python(command)

    @property
    def messages(self):
        return [prompt for _, prompt, *_ in self.app.dialogs]

    def sheet(self, name):
        """The sheet as a program sees it through COM."""
        return Com(self.book).Worksheets(name)

    def sheet_names(self):
        return [sheet.Name for sheet in Com(self.book).Worksheets]

    def rows(self, name):
        return self.app.sheet(name, workbook=self.book).rows()

    def charts(self, name):
        return charts.series_of(self.sheet(name).target)

    def paper(self, name):
        """What was set of the sheet's print set-up."""
        return {key: from_vba(value) for key, value in self.sheet(name).target.paper.set.items()}

    def enter(self, sheet, address, formula):
        """Type a formula, and give the table that it spills."""
        cell = self.sheet(sheet).Range(address)
        cell.Formula2 = formula
        value = cell.Value
        return [list(row) for row in cell.SpillingToRange.Value] if cell.HasSpill else [[value]]

    def _run(self, _, macro, *arguments):
        self.called.append(macro)
        book, _, name = macro.rpartition("!")
        assert book in ("", "'{}'".format(self.own.name.replace("'", "''"))), f"{book} has no macros"
        return self.app.interpreter.run(name.rpartition(".")[2], list(arguments))

    def _describe(self, _, macro, description, category, arguments):
        if getattr(self.own, "is_add_in", self.own is not self.book):
            raise vba.error(1004, "Cannot edit a macro on a hidden workbook.")
        self.described[macro.rpartition("!")[2]] = description, from_vba(arguments)

    def _status(self, application, text):
        application.status_bar = text
        self.statuses.append(text)
        self.on_status(text)

    def _talk_to_printer(self, _, allowed):
        self.talks_to_printer = allowed
        self.printer_calls += allowed  # The saved-up changes go together.

    def _add_sheets(self, sheets, before, after, count):
        """Unless it is given a count, Excel adds as many sheets as are selected."""
        wanted = self.selected_sheets if count is vba.MISSING else int(count)
        return [sheets.Add(before, after) for _ in range(wanted)][-1]

    def _add_members(self, monkeypatch):
        def add(owner, name, getter, *parameters, kind="property", **more):
            spec = MemberSpec(name, kind, getter, parameters=parameters, **more)
            monkeypatch.setitem(owner._vba_members, name.lower(), spec)

        application = _model.Application
        add(application, "Hwnd", lambda _: vba.VBAInt(1234, "Long"))
        add(application, "Path", lambda _: self.system.path)
        add(application, "Caller", lambda _: self.sheet(1).Range("A1").target)
        add(application, "Run", self._run, kind="method", varargs=True)
        add(application, "OnTime", lambda _, when, macro: self._later.append(macro), "When", "Macro")
        add(
            application,
            "MacroOptions",
            self._describe,
            "Macro",
            "Description",
            "Category",
            "ArgumentDescriptions",
        )
        add(
            application,
            "StatusBar",
            lambda app: app.status_bar,
            setter=lambda app, text: self._status(app, text),
        )
        add(application, "OperatingSystem", lambda _: type(self.system).__name__)
        add(application, "International", lambda _, index: self.language[int(index)], "Index")
        add(application, "EnableCancelKey", None, setter=lambda *_: None)  # No key reaches pyOpenVBA.
        add(application, "PrintCommunication", None, setter=lambda *both: self._talk_to_printer(*both))
        add(application, "CommandBars", lambda *_: _Toolbar(not self.in_wizard), "Index")
        add(_model.Sheets, "Add", self._add_sheets, "Before", "After", "Count", kind="method")
        add(_model.Workbook, "IsAddin", None, setter=lambda book, value: setattr(book, "is_add_in", value))
        add(_model.Worksheet, "PivotTables", lambda sheet: vars(sheet).get("pivots", charts.Items("")))
        add(_model.Worksheet, "Tab", lambda sheet: vars(sheet).setdefault("tab", charts.Recorded("Tab")))
        add(_model.Worksheet, "ChartObjects", charts.chart_objects, "Index")
        add(
            _model.Worksheet,
            "PageSetup",
            lambda sheet: vars(sheet).setdefault("paper", charts.PageSetup(self)),
        )
        # xlwings compares a setting's text with True. VBA allows that, and pyOpenVBA does not.
        compare, words = _runtime.compare, {"True": True, "False": False}

        def lenient(operator, left, right, **options):
            return compare(operator, words.get(left, left) if type(right) is bool else left, right, **options)

        monkeypatch.setattr(_runtime, "compare", lenient)

    def _add_formulas(self, monkeypatch):
        """pyOpenVBA's calculation calls no VBA by itself."""
        for function in FUNCTIONS:
            monkeypatch.setitem(registry.FUNCTIONS, function.name, None)

            @registry.function(function.name, *[registry.R] * len(function.arguments), minimum=0)
            def call(_, *arguments, name=function.name):
                answer = self.app.run(name, *map(self._argument, arguments))
                if not isinstance(answer, list):
                    return answer
                return values.Array(answer if isinstance(answer[0], list) else [answer])

    def _argument(self, value):
        if isinstance(value, values.Reference):
            sheet = self.sheet(value.areas[0].sheet)
            corners = [(sheet.Cells(a.top, a.left), sheet.Cells(a.bottom, a.right)) for a in value.areas]
            return sheet.Range(",".join(sheet.Range(*pair).Address for pair in corners)).target
        if isinstance(value, values.Array):
            return to_vba(value.rows[0] if value.height == 1 else value.rows)
        return vba.MISSING if isinstance(value, values.Empty) else value
