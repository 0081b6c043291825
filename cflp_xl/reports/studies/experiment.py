"""The experiment's sheets: its tables beside the paper's, and a row for each instance."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from cflp_xl.analysis import published
from cflp_xl.analysis.experiment import Design, Experiment
from cflp_xl.analysis.trials import Summary, Trial, summarise
from cflp_xl.cells.page import Chart, Outcome, Series, Value
from cflp_xl.model.wording import counted, number
from cflp_xl.reports.layout.builder import Column, PageBuilder, now
from cflp_xl.reports.layout.formats import COUNT, PERCENT, SECONDS
from cflp_xl.reports.layout.styles import BLUE, GREY, NOTE, ORANGE
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import study
from cflp_xl.reports.studies.instances import instance_sheet, rating_cell

EXPERIMENT, SMALL, LARGE = PAGES["experiment"]
_PAPER = Design()
_METHODS = ("Method 1", "Method 2")


def outcome(result: Experiment, notes: Sequence[str] = ()) -> Outcome:
    d = result.design
    count = len(result.small) + len(result.large)
    ran = f"{counted(count, 'instance')} from seed {d.seed} in {result.seconds:.1f} s"
    sheet = study(EXPERIMENT, "The paper's experiment", f"{ran}, run {now()}")
    groups = {key: summarise(trials) for key, trials in result.groups().items()}
    small, large = (summarise(trials) if trials else None for trials in (result.small, result.large))
    if small:
        _small_part(sheet, d, small)
    if large:
        _large_part(sheet, d, groups, large)
        _tests_and_times(sheet, groups, large)
        if d.optimum_seconds:
            _against_optima(sheet, d, groups, large)
    sheet.notes([*_departures(d), *notes])
    pages = [
        sheet.page,
        instance_sheet(SMALL, "Small instances", d.small_sites, d.small_customers, result.small),
        instance_sheet(LARGE, "Large instances", d.large_sites, d.large_customers, result.large),
    ]
    differ = sum(part.instances - part.agree for part in (small, large) if part)
    data = {
        "warnings": [],
        "design": asdict(d),
        "small": small and _summary_data(small) | {"trials": list(map(_trial_data, result.small))},
        "large": large and _summary_data(large) | {"trials": list(map(_trial_data, result.large))},
        "table": [
            {"type": kind, "capacity_ratio": ratio, **_summary_data(each)}
            for (kind, ratio), each in groups.items()
        ],
        "seconds": result.seconds,
    }
    summary = f"Ran {ran}. The methods differ on {differ or 'none'}."
    return Outcome(pages, summary, f"{sheet}\n\n{summary}", data)


def _small_part(sheet: PageBuilder, d: Design, small: Summary) -> None:
    sheet.heading(
        f"Part 1: {counted(small.instances, 'instance')} of {d.small_sites} x {d.small_customers}, "
        f"Type {d.small_type}, ratio {number(d.small_ratio)}, against the optimum"
    )
    rows: list[list[Value]] = [
        [
            name,
            small.instances,
            small.agree,
            rating.optimal,
            *(rating_cell(value, small) for value in (rating.mean, rating.least)),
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
    sheet.table(
        [Column("Method"), *counts, Column("Mean efficiency", PERCENT), Column("Least efficiency", PERCENT)],
        [*rows, ["The paper, both", _PAPER.small_instances, *paper]],
    )


def _label(key: tuple[int, float]) -> str:
    return f"Type {key[0]}, ratio {number(key[1])}"


def _large_part(
    sheet: PageBuilder, d: Design, groups: dict[tuple[int, float], Summary], large: Summary
) -> None:
    sheet.heading(
        f"Part 2: {counted(d.large_instances, 'instance')} of {d.large_sites} x {d.large_customers} "
        "in each row (the paper's Table 2)"
    )
    ours = [
        Column("Method 1 better", COUNT),
        Column("Method 2 better", COUNT),
        Column("Mean cost ratio", PERCENT),
    ]
    theirs = [
        Column(f"Paper: {header}", column.number_format)
        for header, column in zip(("1 better", "2 better", "cost ratio"), ours, strict=True)
    ]

    def figures(summary: Summary) -> list[Value]:
        return [*summary.wins, summary.mean_ratio, summary.largest_difference]

    printed = [published.TABLE_2.get(key) for key in groups]
    whole = groups.keys() == published.TABLE_2.keys()
    wins: list[Value] = [sum(row[at] for row in published.TABLE_2.values()) for at in (0, 1)]
    table = sheet.table(
        [Column("Instances"), *ours, Column("Largest difference", PERCENT), *theirs],
        (
            [_label(key), *figures(each), *(row or ())]
            for (key, each), row in zip(groups.items(), printed, strict=True)
        ),
        ["All", *figures(large), *(wins if whole else ())],
    )
    guide = (
        f"The methods gave the same cost on {large.agree:,} of {large.instances:,}. "
        "The cost ratio is Method 1's over Method 2's.",
        "A difference is a share of the better cost. "
        f"The paper's largest was {published.LARGEST_DIFFERENCE:g}%.",
    )
    sheet.text(guide, NOTE)
    looks = [(1, "Method 1 better", BLUE), (2, "Method 2 better", ORANGE)]
    if any(printed):
        looks += [(5, "Paper: Method 1 better", GREY), (6, "Paper: Method 2 better", "C9C9C9")]
    series = tuple(Series(name, table.column(0), table.column(at), colour) for at, name, colour in looks)
    title = "Instances on which one method is better"
    sheet.chart(Chart("column", title, series, sheet.room_for_chart(), 1, 620, y_title="Instances"))


def _tests_and_times(sheet: PageBuilder, groups: dict[tuple[int, float], Summary], large: Summary) -> None:
    def figures(each: Summary) -> list[Value]:
        return [
            *each.mean_seconds,
            *each.most_seconds,
            each.test.t,
            each.test.p,
            None,
            each.test.verdict,
        ]

    sheet.heading("Times in seconds, and the paired t test of equal mean cost")
    headers = [f"{name} {what}" for what in ("mean", "slowest") for name in _METHODS]
    times = [Column(header, SECONDS + "0") for header in headers]
    test = [Column("t", "0.000"), Column("p", "0.000"), Column(""), Column("Verdict")]
    sheet.table(
        [Column("Instances"), *times, *test],
        ([_label(key), *figures(each)] for key, each in groups.items()),
        ["All", *figures(large)[:4]],
    )
    paper = (
        "The paper tested Type 3, and found no significant difference at any ratio.",
        "Its slowest runs took {:,} s and {:,} s, in Visual Basic on a Pentium IV.".format(
            *published.MOST_SECONDS
        ),
    )
    sheet.text(paper, NOTE)


def _against_optima(
    sheet: PageBuilder, d: Design, groups: dict[tuple[int, float], Summary], large: Summary
) -> None:
    def figures(each: Summary) -> list[Value]:
        ratings = (
            rating_cell(value, each) for rating in each.ratings for value in (rating.mean, rating.least)
        )
        return [each.proven, *ratings, each.ratings[1].mean_at_most]

    sheet.heading(
        f"Efficiency on the large instances, with {number(d.optimum_seconds)} s to seek each optimum"
    )
    columns = [Column(f"{name} {what}", PERCENT) for name in _METHODS for what in ("mean", "least")]
    sheet.table(
        [
            Column("Instances"),
            Column("Optima proven", COUNT),
            *columns,
            Column("Method 2 mean at most", PERCENT),
        ],
        ([_label(key), *figures(each)] for key, each in groups.items()),
        ["All", *figures(large)],
    )
    guide = (
        f"The paper could not measure this. {large.proven:,} of {large.instances:,} optima were proven.",
        'For the others, "at least" is against the lower bound, and "at most" against the best plan found.',
    )
    sheet.text(guide, NOTE)


def _departures(d: Design) -> list[str]:
    """The paper's figures stand beside ours whatever the design, so say when they are not alike."""
    notes = ["The paper gives no seeds, so its instances are not these."]
    small = ("small_instances", "small_sites", "small_customers", "small_ratio", "small_type")
    large = ("large_instances", "large_sites", "large_customers")
    if d.small_instances and any(getattr(d, name) != getattr(_PAPER, name) for name in small):
        notes.append(
            "Part 1 departs from the paper, whose figures are for 30 instances of 15 x 100, Type 1, ratio 4."
        )
    if d.large_instances and any(getattr(d, name) != getattr(_PAPER, name) for name in large):
        notes.append(
            "Part 2 departs from the paper, whose figures are for 15 instances of 100 x 250 in each row."
        )
    return notes


def _summary_data(summary: Summary) -> dict[str, Any]:
    return asdict(summary) | {
        "test": summary.test._asdict(),
        "ratings": [each._asdict() for each in summary.ratings],
    }


def _trial_data(trial: Trial) -> dict[str, Any]:
    fields = asdict(trial)
    return {"type": fields.pop("kind"), **fields, "efficiency": [trial.efficiency(1), trial.efficiency(2)]}
