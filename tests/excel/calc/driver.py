"""Works LibreOffice as a user would. It runs under the Python that has `uno`, and speaks JSON lines."""

import json
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import uno
from com.sun.star.accessibility import AccessibleRole
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import TableFilterField
from com.sun.star.sheet.FilterOperator import EQUAL
from com.sun.star.util import CloseVetoException

PATIENCE = 90


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.03)
    return found


def descendants(accessible):
    context = accessible.getAccessibleContext()
    yield context
    for index in range(context.getAccessibleChildCount()):
        yield from descendants(context.getAccessibleChild(index))


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)

        def connect():
            with suppress(NoConnectException):
                return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")

        self.services = until(connect).ServiceManager
        self.desktop = self.services.createInstance("com.sun.star.frame.Desktop")
        self.toolkit = self.services.createInstance("com.sun.star.awt.Toolkit")
        self.doc = None

    def open(self, url, macros=True):
        """Returns the messages that opening showed."""
        self.close()
        options = properties(MacroExecutionMode=4 if macros else 0)
        messages = []
        with ThreadPoolExecutor() as pool:
            loading = pool.submit(self.desktop.loadComponentFromURL, url, "_blank", 0, options)
            until(lambda: messages.extend(self._answer_dialog("OK")) or loading.done())
        self.doc = loading.result()
        time.sleep(0.3)
        return messages + self._answer_dialog("OK")

    def close(self):
        def closed():
            with suppress(CloseVetoException):  # The macro has not quite ended.
                self.doc.close(False)
                return True

        if self.doc:
            until(closed)
        self.doc = None

    def quit(self):
        self.close()
        with suppress(Exception):  # The connection goes with it.
            self.desktop.terminate()

    def press(self, caption, sheet="Start"):
        view, page = self.doc.CurrentController, self.doc.Sheets.getByName(sheet)
        view.setActiveSheet(page)
        form = page.DrawPage.Forms.getByIndex(0)
        (model,) = [model for model in map(form.getByIndex, range(form.Count)) if model.Label == caption]
        view.getControl(model).getAccessibleContext().doAccessibleAction(0)

    def wait(self, sheet="Start", answer="No"):
        """Until another sheet is shown, or a dialog ends the click. Returns the dialogs' messages."""
        messages = []

        def finished():
            shown = self._answer_dialog(answer)
            messages.extend(shown)
            if shown and not (answer == "Yes" and len(messages) == 1):
                return True
            drawn = self.active() != sheet and self.doc.isAutomaticCalculationEnabled()
            return drawn and not self.shown(self.active(), "A1").startswith(
                "Testing"
            )  # Check set-up's first round.

        until(finished)
        until(self.doc.isAutomaticCalculationEnabled)
        time.sleep(0.05)
        return messages

    def click(self, caption, sheet="Start", answer="No"):
        self.press(caption, sheet)
        return self.wait(sheet, answer)

    def reply(self, text):
        """Type in the dialog that asks for a text, and click OK."""
        window = until(lambda: next(self._dialogs(), None))
        (field,) = [part for part in descendants(window) if part.getAccessibleRole() == AccessibleRole.TEXT]
        field.setText(text)
        self._answer_dialog("OK")

    def _dialogs(self):
        for index in range(self.toolkit.getTopWindowCount()):
            with suppress(Exception):  # A window may close while it is looked at.
                window = self.toolkit.getTopWindow(index)
                role = window.getAccessibleContext().getAccessibleRole()
                if role in (AccessibleRole.DIALOG, AccessibleRole.ALERT) and window.isVisible():
                    yield window

    def _answer_dialog(self, answer):
        for window in self._dialogs():
            parts = list(descendants(window))
            buttons = {
                part.getAccessibleName(): part
                for part in parts
                if part.getAccessibleRole() == AccessibleRole.PUSH_BUTTON
            }
            words = " ".join(
                part.getText() for part in parts if hasattr(part, "getText") and part not in buttons.values()
            )
            (buttons.get(answer) or buttons["OK"]).doAccessibleAction(0)
            until(lambda window=window: window not in list(self._dialogs()))
            return [words]
        return []

    def active(self):
        return self.doc.CurrentController.ActiveSheet.Name

    def sheets(self):
        return self.doc.Sheets.ElementNames

    def _range(self, sheet, address):
        return self.doc.Sheets.getByName(sheet).getCellRangeByName(address)

    def values(self, sheet, address=None):
        """An empty cell is "", and an error None."""
        if address:
            return self._range(sheet, address).DataArray
        cursor = self.doc.Sheets.getByName(sheet).createCursor()
        cursor.gotoEndOfUsedArea(True)
        return cursor.DataArray

    def shown(self, sheet, address):
        return self._range(sheet, address).String

    def put(self, sheet, address, rows):
        """Numbers and text, exactly as given."""
        self._range(sheet, address).setDataArray(rows)

    def type(self, sheet, address, formula):
        """In LibreOffice's English syntax. Several cells get an array formula."""
        if ":" in address:
            self._range(sheet, address).setArrayFormula(formula)
        else:
            self._range(sheet, address).setFormula(formula)
        return self.values(sheet, address)

    def clear(self, sheet, address):
        self._range(sheet, address).clearContents(23)

    def drop_down(self, sheet, address):
        """Where a cell's items are, and whether other text is refused; or None."""
        rule = self._range(sheet, address).Validation
        return [rule.Formula1, rule.ShowErrorMessage] if rule.Type.value == "LIST" else None

    def offered(self, sheet, address):
        """The items of a drop-down that offers a defined name."""
        name, _ = self.drop_down(sheet, address)
        return [item for (item,) in self.doc.NamedRanges.getByName(name).ReferredCells.DataArray]

    def filter(self, sheet, address, text):
        """Show only the rows whose first cell is `text`, as an AutoFilter does."""
        area = self._range(sheet, address)
        rule = area.createFilterDescriptor(True)
        rule.ContainsHeader = True
        rule.setFilterFields([TableFilterField(Operator=EQUAL, StringValue=text)])
        area.filter(rule)

    def hidden_rows(self, sheet):
        rows = self.doc.Sheets.getByName(sheet).Rows
        found = map(rows.getByIndex, range(len(self.values(sheet))))
        return [number for number, row in enumerate(found, 1) if row.IsFiltered or not row.IsVisible]

    def protect(self, sheet):
        self.doc.Sheets.getByName(sheet).protect("")

    def add_sheet(self, name):
        self.doc.Sheets.insertNewByName(name, self.doc.Sheets.Count)

    def delete_sheet(self, name):
        self.doc.Sheets.removeByName(name)

    def rename_sheet(self, name, new_name):
        self.doc.Sheets.getByName(name).Name = new_name

    def forget_names(self):
        for name in ("Costs", "Capacities", "Demands", "FixedCosts"):
            self.doc.NamedRanges.removeByName(name)

    def charts(self, sheet):
        """For each chart, how many numbers each series has."""
        charts = self.doc.Sheets.getByName(sheet).Charts
        found = []
        for index in range(charts.Count):
            plane = charts.getByIndex(index).EmbeddedObject.FirstDiagram.CoordinateSystems[0]
            found.append(
                [len(series.DataSequences[-1].Values.Data) for series in plane.ChartTypes[0].DataSeries]
            )
        return found

    def printed(self):
        """How many sheets of paper each result sheet takes."""
        sheets = [self.doc.Sheets.getByName(name) for name in self.sheets() if name.startswith("CFLP ")]
        return {sheet.Name: self.doc.getRendererCount(sheet, ()) for sheet in sheets}

    def repeated_row(self, sheet):
        page = self.doc.Sheets.getByName(sheet)
        return page.getTitleRows().EndRow + 1 if page.getPrintTitleRows() else None

    def show(self, sheet):
        self.doc.CurrentController.setActiveSheet(self.doc.Sheets.getByName(sheet))

    def resize(self, width, height):
        frame = self.doc.CurrentController.Frame
        frame.ContainerWindow.setPosSize(0, 0, width, height, 15)
        frame.LayoutManager.setVisible(False)  # The toolbars.

    def save(self, url, kind="Calc MS Excel 2007 VBA XML"):
        self.doc.storeToURL(url, properties(FilterName=kind))


def main():
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        name, arguments, options = json.loads(line)
        try:
            reply = {"value": getattr(driver, name)(*arguments, **options)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
