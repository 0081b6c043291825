"""Runs an action of the registry: cells in, pages out. Also words and shows an action's failure."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import LISTS, PREFIX, Outcome, Page
from cflp_xl.cells.stamp import UNREAD
from cflp_xl.model import InfeasibleError, InputError, NoPlanError, Reporter
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import ReadingError
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset
from cflp_xl.registry import ACTIONS, PAGES, Action
from cflp_xl.reports.inputs.reading import reading_pages
from cflp_xl.reports.layout.builder import Fact, PageBuilder, now
from cflp_xl.reports.layout.styles import RED
from cflp_xl.reports.plan.warnings import with_warnings

_log = logging.getLogger(__name__)


class ActionError(Exception):
    """An action failed with `error`, after its input had been read as `dataset`.

    A failure's pages show how the input was read, since a misreading may be the cause.
    """

    def __init__(self, error: Exception, dataset: AnyDataset) -> None:
        super().__init__(str(error))
        self.error = error
        self.dataset = dataset


def run(
    action: str, source: Source, progress: Reporter | None = None, answers: Sequence[str] = ()
) -> Outcome:
    """Read a workbook's cells, and run an action on them.

    Args:
        action: The name of an action in the registry.
        source: The workbook's cells.
        progress: Called now and then while the action runs.
        answers: What the planner typed when the button asked, for a handler that takes the cells themselves.

    Raises:
        InputError: There is no such action, or its input cannot be read.
        ActionError: The input was read, and the action then failed.
    """
    entry = _entry(action)
    if entry.reader is None:
        return _handler(entry, source)(source, progress, *answers)
    return run_on(action, function_named(entry.reader)(source), progress)


def run_on(action: str, dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Run an action on input that has been read, and add the Reading and the warnings to its outcome.

    After Ctrl-C, the outcome holds what had been found until then. A failure raises `ActionError`.
    """
    entry = _entry(action)
    try:
        outcome = _handler(entry, dataset)(dataset, progress)
    except Exception as error:
        raise ActionError(error, dataset) from error
    # The JSON of a comparison holds one plan for each method, and nothing beside them.
    json_objects = list(outcome.data.values()) if action == "compare" else [outcome.data]
    for data in json_objects:
        data["warnings"] = list(dict.fromkeys([*dataset.warnings, *data.get("warnings", ())]))
    pages = list(outcome.pages)
    if dataset.reading:
        pages += reading_pages(dataset.reading)
    if isinstance(dataset, NetworkDataset) and all(page.name != LISTS for page in pages):
        from cflp_xl.reports.inputs.standard_lists import lists_page

        pages.append(replace(lists_page(dataset.network), if_present=True))  # Renews the drop-downs.
    return with_warnings(replace(outcome, pages=pages, inputs=dataset.digest), dataset.warnings)


def function_named(name: str) -> Callable[..., Any]:
    """Import and return a function that the registry names as "module.function" within this package."""
    module, _, function = name.rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), function)


def _entry(action: str) -> Action:
    if action not in ACTIONS:
        raise InputError(f"There is no action {action!r}. The actions are {join_names(ACTIONS)}.")
    return ACTIONS[action]


def _handler(action: Action, given: AnyDataset | Source) -> Callable[..., Outcome]:
    """Return the action's function for this class of input.

    A subclass is not given its parent's handler, which would ignore whatever the subclass adds.
    """
    name = action.handlers.get(type(given).__name__)
    if name is None:
        title = action.button.caption if action.button else action.name
        raise InputError(f'"{title}" does not work on this kind of input.')
    return function_named(name)


def failure(action: str, error: BaseException) -> Outcome:
    """Return pages that put the reason for a failure in place of the action's old results.

    Only the action's main sheet is added to a workbook that lacks it.
    """
    reading, digest = None, ""
    if isinstance(error, ActionError):
        reading, digest = error.dataset.reading, error.dataset.digest
    elif isinstance(error, ReadingError):
        reading = error.reading
        if action != "greenfield":  # It reads only the customers, so the other results may still hold.
            digest = UNREAD
    reason = error_with_warnings(error)
    sheets = PAGES.get(action, ())
    pages = [_failure_page(name, reason, is_main=name == sheets[0]) for name in sheets]
    if reading and reading.entries:
        pages += reading_pages(reading)
    return Outcome(pages, f"Not solved. {reason.splitlines()[0]}", reason, inputs=digest)


def cause(error: BaseException) -> BaseException:
    """Return the error that an `ActionError` wraps. Any other error is returned as it is."""
    return error.error if isinstance(error, ActionError) else error


def error_with_warnings(error: BaseException) -> str:
    """Return the error's message. If the problem is infeasible, add the reader's warnings as clues."""
    lines = [message(error)]
    if isinstance(error, ActionError) and isinstance(error.error, InfeasibleError) and error.dataset.reading:
        lines += [f"Warning: {warning}" for warning in error.dataset.reading.warnings]
    return "\n".join(lines)


def message(error: BaseException) -> str:
    """Say what went wrong, in a planner's words."""
    error = cause(error)
    if isinstance(error, InputError | InfeasibleError | NoPlanError):
        return str(error) or type(error).__name__
    if isinstance(error, KeyboardInterrupt):
        return "Stopped before there was a result."
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or use fewer sites or customers."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error) or repr(error)
    _log.debug("Unexpected error", exc_info=error)
    return f"An unexpected error stopped cflp ({type(error).__name__}: {error}). Run cflp doctor to check it."


def _failure_page(name: str, reason: str, *, is_main: bool) -> Page:
    """Return a result sheet that says "Not solved", and why.

    B4, where the total cost stood, holds text, so that a formula that points there does not show 0.
    """
    builder = PageBuilder(
        name, name.removeprefix(PREFIX), f"Tried {now()}. Any earlier results were removed."
    )
    builder.facts([Fact("Status", "Not solved", colour=RED)])
    builder.heading("What to mend")
    builder.text([reason])
    builder.page.if_present = not is_main
    return builder.page
