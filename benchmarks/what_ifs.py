"""Each what-if against its target, from the data to the finished sheets, once the solver is compiled.

    python -m benchmarks.what_ifs

The time limit is the target itself, so a what-if meets it only if every figure is proven by then.
"""

from dataclasses import replace
from time import perf_counter

from benchmarks import towns
from benchmarks.instances import cornuejols
from cflp_xl import Problem
from cflp_xl.actions.dispatch import run_on as run
from cflp_xl.analysis.generate import generate
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import Dataset
from cflp_xl.solvers import solve
from workbook.sample import sample

ACTIONS = ("why", "sites", "today", "scenarios")
TODAY = tuple(range(0, 50, 2))
SCENARIOS = (
    Scenario("Growth", demand=20),
    Scenario("Dear fuel", transport=30),
    Scenario("Dear sites", fixed_cost=25),
    Scenario("Strike", capacity=-15),
    Scenario("Fire", closed=(0,)),
)


def textbook() -> dict[str, Problem]:
    """Five problems of 50 sites and 200 customers, from the standard generators."""
    problems = {f"50 x 200 on a map, ratio {ratio}": cornuejols(50, 200, ratio, 0) for ratio in (3, 5)}
    return problems | {f"50 x 200, Type {kind}, ratio 4": generate(50, 200, 4, kind, 0) for kind in (1, 2, 3)}


def datasets() -> dict[str, Dataset]:
    problems = textbook() | {"eu-100x1000-mixed": next(towns.kinds("eu", 100, 1000, 12))[1]}
    large = {name: Dataset(problem, time_limit=30, open_today=TODAY) for name, problem in problems.items()}
    return {"the sample": replace(sample(), time_limit=3)} | large


def measured(action: str, dataset: Dataset) -> str:
    """Run a what-if, and describe its time and whether every figure was proven."""
    began = perf_counter()
    data = run(action, replace(dataset, scenarios=SCENARIOS)).data
    seconds = perf_counter() - began
    if data["proven"]:
        return f"{seconds:.2f} s" + ("" if seconds < dataset.time_limit else ", missed")
    cases = [row["reversed"] for row in data.get("sites", ())] or data.get("counts") or data.get("scenarios")
    cases = cases or [data["today"], data["best"]]
    proven = sum(case["status"] in ("optimal", "infeasible") for case in cases)
    return f"{seconds:.2f} s, missed: {proven} of {len(cases)} proven"


def main() -> None:
    solve(sample().problem)
    print("| Data | Target | " + " | ".join(ACTIONS) + " |")
    print("|---" * (2 + len(ACTIONS)) + "|")
    for name, dataset in datasets().items():
        times = " | ".join(measured(action, dataset) for action in ACTIONS)
        print(f"| {name} | {dataset.time_limit:g} s | {times} |", flush=True)


if __name__ == "__main__":
    main()
