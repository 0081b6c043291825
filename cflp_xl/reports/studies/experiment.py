"""Reports on a rerun of the paper's experiment, with our figures beside the published ones.

Part 1 compares the two heuristics with the optimum on small instances. Part 2 compares them with each other
on large instances, in groups by problem type and capacity ratio.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypeAlias

from cflp_xl.analysis import published
from cflp_xl.analysis.experiment import Design, Experiment
from cflp_xl.analysis.trials import Summary, Trial, summarise
from cflp_xl.cells.page import Chart, Outcome, Series, Value
from cflp_xl.model.wording import counted, number
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, PageBuilder, now
from cflp_xl.reports.layout.formats import COUNT, PERCENT
from cflp_xl.reports.layout.styles import BLUE, GREY, NOTE, ORANGE
from cflp_xl.reports.studies.cases import study_builder
from cflp_xl.reports.studies.instances import FINE_SECONDS, instances_page

EXPERIMENT, SMALL, LARGE = PAGES["experiment"]
_Groups: TypeAlias = dict[tuple[int, float], Summary]  # Keyed by problem type and capacity ratio.
_PAPER = Design()  # The default design is the paper's.
_METHODS = ("Method 1", "Method 2")


def outcome(result: Experiment, notes: Sequence[str] = ()) -> Outcome:
    """Return the experiment's three sheets, with the same findings as a summary, as text and as JSON."""
    design = result.design
    count = len(result.small) + len(result.large)
    ran = f"{counted(count, 'instance')} from seed {design.seed} in {result.seconds:.1f} s"
    builder = study_builder(EXPERIMENT, "The paper's experiment", f"{ran}, run {now()}")
    groups = {key: summarise(trials) for key, trials in result.groups().items()}
    small = summarise(result.small) if result.small else None
    large = summarise(result.large) if result.large else None
    if small:
        _add_small_part(builder, design, small)
    if large:
        _add_large_part(builder, design, groups, large)
        _add_tests_and_times(builder, groups, large)
        if design.optimum_seconds:
            _add_large_efficiencies(builder, design, groups, large)
    builder.notes([*_departures(design), *notes])
    pages = [
        builder.page,
        instances_page(SMALL, "Small instances", design.small_sites, design.small_customers, result.small),
        instances_page(LARGE, "Large instances", design.large_sites, design.large_customers, result.large),
    ]
    disagreements = sum(part.instances - part.agree for part in (small, large) if part)
    data = {
        "warnings": [],
        "design": asdict(design),
        "small": _part_data(small, result.small),
        "large": _part_data(large, result.large),
        "table": [
            {"type": kind, "capacity_ratio": ratio, **_summary_data(summary)}
            for (kind, ratio), summary in groups.items()
        ],
        "seconds": result.seconds,
    }
    summary = f"Ran {ran}. The methods differ on {disagreements or 'none'}."
    return Outcome(pages, summary, f"{builder}\n\n{summary}", data)


def _add_small_part(builder: PageBuilder, design: Design, small: Summary) -> None:
    """Add the table of each method's efficiency on the small instances."""
    builder.heading(
        f"Part 1: {counted(small.instances, 'instance')} of {design.small_sites} x {design.small_customers}, "
        f"Type {design.small_type}, ratio {number(design.small_ratio)}, against the optimum"
    )
    rows: list[list[Value]] = [
        [
            name,
            small.instances,
            small.agree,
            rating.optimal,
            *(_efficiency_cell(value, small) for value in (rating.mean, rating.least)),
        ]
        for name, rating in zip(_METHODS, small.ratings, strict=True)
    ]
    paper = (
        published.SMALL_AGREE,
        published.SMALL_OPTIMAL,
        published.SMALL_MEAN_EFFICIENCY,
        published.SMALL_LEAST_EFFICIENCY,
    )
    counts = [Column(header, COUNT) for header in ("Instances", "Methods agree", "Optimal")]
    builder.table(
        [Column("Method"), *counts, Column("Mean efficiency", PERCENT), Column("Least efficiency", PERCENT)],
        [*rows, ["The paper, both", _PAPER.small_instances, *paper]],
    )


def _group_label(key: tuple[int, float]) -> str:
    problem_type, capacity_ratio = key
    return f"Type {problem_type}, ratio {number(capacity_ratio)}"


def _efficiency_cell(efficiency: float | None, summary: Summary) -> Value:
    """Return an efficiency over some trials: a number if all their optima are proven, or else a bound."""
    all_proven = summary.proven == summary.instances
    if efficiency is None or (efficiency <= 0 and not all_proven):
        return "not known"
    return efficiency if all_proven else f"at least {math.floor(efficiency * 100) / 100:.2f}%"


def _add_large_part(builder: PageBuilder, design: Design, groups: _Groups, large: Summary) -> None:
    """Add the table and the chart of how often each method wins on the large instances."""
    builder.heading(
        f"Part 2: {counted(design.large_instances, 'instance')} "
        f"of {design.large_sites} x {design.large_customers} "
        "in each row (the paper's Table 2)"
    )
    measured_columns = [
        Column("Method 1 better", COUNT),
        Column("Method 2 better", COUNT),
        Column("Mean cost ratio", PERCENT),
    ]
    paper_columns = [
        Column("Paper: 1 better", COUNT),
        Column("Paper: 2 better", COUNT),
        Column("Paper: cost ratio", PERCENT),
    ]

    def figures(summary: Summary) -> list[Value]:
        return [*summary.wins, summary.mean_ratio, summary.largest_difference]

    paper_rows = [published.TABLE_2.get(key) for key in groups]
    total: list[Value] = ["All", *figures(large)]
    if groups.keys() == published.TABLE_2.keys():  # Only then are the paper's totals comparable with ours.
        total += [sum(row[method] for row in published.TABLE_2.values()) for method in (0, 1)]
    table = builder.table(
        [Column("Instances"), *measured_columns, Column("Largest difference", PERCENT), *paper_columns],
        (
            [_group_label(key), *figures(summary), *(row or ())]
            for (key, summary), row in zip(groups.items(), paper_rows, strict=True)
        ),
        total,
    )
    guide = (
        f"The methods gave the same cost on {large.agree:,} of {large.instances:,}. "
        "The cost ratio is Method 1's over Method 2's.",
        "A difference is a share of the better cost. "
        f"The paper's largest was {published.LARGEST_DIFFERENCE:g}%.",
    )
    builder.text(guide, NOTE)
    labels = table.column("Instances")
    series = [
        Series("Method 1 better", labels, table.column("Method 1 better"), BLUE),
        Series("Method 2 better", labels, table.column("Method 2 better"), ORANGE),
    ]
    if any(paper_rows):
        series += [
            Series("Paper: Method 1 better", labels, table.column("Paper: 1 better"), GREY),
            Series("Paper: Method 2 better", labels, table.column("Paper: 2 better"), "C9C9C9"),
        ]
    title = "Instances on which one method is better"
    builder.chart(
        Chart(
            "column", title, tuple(series), builder.room_for_chart(), column=1, width=620, y_title="Instances"
        )
    )


def _add_tests_and_times(builder: PageBuilder, groups: _Groups, large: Summary) -> None:
    """Add the table of running times, and of whether the methods' costs differ significantly."""

    def seconds(summary: Summary) -> list[Value]:
        return [*summary.mean_seconds, *summary.most_seconds]

    def figures(summary: Summary) -> list[Value]:
        return [*seconds(summary), summary.test.t, summary.test.p, None, summary.test.verdict]

    builder.heading("Times in seconds, and the paired t test of equal mean cost")
    headers = [f"{name} {statistic}" for statistic in ("mean", "slowest") for name in _METHODS]
    times = [Column(header, FINE_SECONDS) for header in headers]
    test = [Column("t", "0.000"), Column("p", "0.000"), Column(""), Column("Verdict")]
    builder.table(
        [Column("Instances"), *times, *test],
        ([_group_label(key), *figures(summary)] for key, summary in groups.items()),
        ["All", *seconds(large)],
    )
    paper = (
        "The paper tested Type 3, and found no significant difference at any ratio.",
        "Its slowest runs took {:,} s and {:,} s, in Visual Basic on a Pentium IV.".format(
            *published.MOST_SECONDS
        ),
    )
    builder.text(paper, NOTE)


def _add_large_efficiencies(builder: PageBuilder, design: Design, groups: _Groups, large: Summary) -> None:
    """Add the table of each method's efficiency on the large instances, which the paper does not have."""

    def figures(summary: Summary) -> list[Value]:
        ratings = (
            _efficiency_cell(value, summary)
            for rating in summary.ratings
            for value in (rating.mean, rating.least)
        )
        return [summary.proven, *ratings, summary.ratings[1].mean_at_most]

    builder.heading(
        f"Efficiency on the large instances, with {number(design.optimum_seconds)} s to seek each optimum"
    )
    columns = [Column(f"{name} {statistic}", PERCENT) for name in _METHODS for statistic in ("mean", "least")]
    builder.table(
        [
            Column("Instances"),
            Column("Optima proven", COUNT),
            *columns,
            Column("Method 2 mean at most", PERCENT),
        ],
        ([_group_label(key), *figures(summary)] for key, summary in groups.items()),
        ["All", *figures(large)],
    )
    guide = (
        f"The paper could not measure this. {large.proven:,} of {large.instances:,} optima were proven.",
        'For the others, "at least" is against the lower bound, and "at most" against the best plan found.',
    )
    builder.text(guide, NOTE)


def _departures(design: Design) -> list[str]:
    """Return notes on how this design differs from the paper's, whose figures are shown regardless."""
    notes = ["The paper gives no seeds, so its instances are not these."]
    small = ("small_instances", "small_sites", "small_customers", "small_ratio", "small_type")
    large = ("large_instances", "large_sites", "large_customers")
    if design.small_instances and any(getattr(design, name) != getattr(_PAPER, name) for name in small):
        notes.append(
            "Part 1 departs from the paper, whose figures are for 30 instances of 15 x 100, Type 1, ratio 4."
        )
    if design.large_instances and any(getattr(design, name) != getattr(_PAPER, name) for name in large):
        notes.append(
            "Part 2 departs from the paper, whose figures are for 15 instances of 100 x 250 in each row."
        )
    return notes


def _part_data(summary: Summary | None, trials: Sequence[Trial]) -> dict[str, Any] | None:
    if summary is None:
        return None
    return _summary_data(summary) | {"trials": [_trial_data(trial) for trial in trials]}


def _summary_data(summary: Summary) -> dict[str, Any]:
    return asdict(summary) | {
        "test": summary.test._asdict(),
        "ratings": [rating._asdict() for rating in summary.ratings],
    }


def _trial_data(trial: Trial) -> dict[str, Any]:
    fields = asdict(trial)
    return {"type": fields.pop("kind"), **fields, "efficiency": [trial.efficiency(1), trial.efficiency(2)]}
