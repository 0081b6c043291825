"""A network without a plan is told which cells conflict, and what is said is true."""

import copy
import re

import pytest

from cflp_xl import InfeasibleError, Network, solve
from cflp_xl.model.network import Change, schema
from cflp_xl.solvers.general import diagnosis
from cflp_xl.solvers.general.diagnosis.relaxations import required_demand
from cflp_xl.solvers.general.diagnosis.wording import demands_in
from cflp_xl.solvers.options import SolveOptions
from tests.network.oracle import Model
from tests.network.random_networks import random_tables

BASE = {
    "periods": [{"Period": "February"}, {"Period": "March"}],
    "products": [{"Product": "Paint"}, {"Product": "Resin"}],
    "facilities": [
        {"Facility": "Works"},
        {"Facility": "Leeds", "Group": "Depots"},
        {"Facility": "York", "Group": "Depots"},
    ],
    "production": [{"Facility": "Works", "Product": "Paint", "Unit cost": 1}],
    "lanes": [
        {"From": "Works", "To": "Depots", "Unit cost": 1},
        {"From": "Depots", "To": "Customers", "Unit cost": 1},
    ],
    "demand": [
        {"Customer": "Hull", "Product": "Paint", "Period": "February", "Demand": 100},
        {"Customer": "Hull", "Product": "Paint", "Period": "March", "Demand": 700},
        {"Customer": "Ripon", "Product": "Paint", "Period": "March", "Demand": 500},
    ],
}


def network_with(settings=None, **more_rows):
    return Network(
        **BASE | {name: BASE.get(name, []) + rows for name, rows in more_rows.items()}, settings=settings
    )


def reason(network, method="auto"):
    with pytest.raises(InfeasibleError) as error:
        solve(network, method)
    return str(error.value)


def test_it_names_the_demand_the_cells_and_the_amount():
    network = network_with(
        production=[{"Facility": "Works", "Product": "Paint", "Capacity": 800}],
        inventory=[{"Facility": "Works", "Max stock": 150}],
        facilities=[{"Facility": "Depots", "Capacity": 900}],
    )
    assert reason(network).splitlines() == [
        "There is no plan. Demand for Paint in March is 1,200, but Production row 2 (Capacity) and Inventory "
        "row 1 (Max stock) allow at most 950.",
        "- Demand row 2 (Demand) and Demand row 3 (Demand): Demand",
        "- Production row 2 (Capacity): Capacity 800 (Works, Paint)",
        "- Inventory row 1 (Max stock): Max stock 150 (Works, Paint)",
        "Ease one of these limits, or give the demand a Shortage cost to see the best plan that leaves some "
        "of it unserved.",
    ]


CAUSES = {
    "single sourcing": (
        {"settings": {"Single sourcing": "yes"}, "facilities": [{"Facility": "Depots", "Capacity": 650}]},
        ["Demand at Hull for Paint in March is 700", "Single sourcing", "(Capacity) must be at least 700."],
    ),
    "a count of facilities": (
        {
            "facilities": [{"Facility": "Depots", "Capacity": 800}],
            "constraints": [{"Measure": "open", "From": "Depots", "Max": 1}],
        },
        ["is 1,200", "at most 800.", "Constraints row 1 (Max) must be at least 2."],
    ),
    "a least batch": (
        {"production": [{"Facility": "Works", "Product": "Paint", "Min if used": 150}]},
        ["in February is 100, but Production row 2 (Min if used) allows none of it."],
    ),
    "changes": (
        {
            "facilities": [
                {"Facility": "York", "Period": "February", "Status": "open"},
                {"Facility": "York", "Period": "March", "Status": "closed"},
            ]
        },
        ["Facilities row 4 (Status), Facilities row 5 (Status) and the setting Facility changes cannot all"],
    ),
    "closed lanes": (
        {"lanes": [{"From": "Depots", "To": "Ripon", "Status": "closed"}]},
        ["Demand at Ripon for Paint in March is 500, but Lanes row 3 (Status) allows none of it."],
    ),
    "a lead time": (
        {"lanes": [{"From": "Works", "To": "Depots", "Lead time": 1}]},
        ["in February is 100, but Lanes row 3 (Lead time) allows none of it."],
    ),
    "a component that nothing makes": (
        {"bill_of_materials": [{"Product": "Paint", "Component": "Resin", "Quantity": 2}]},
        ["No row of Production makes Resin."],
    ),
    "a component that is scarce": (
        {
            "bill_of_materials": [{"Product": "Paint", "Component": "Resin", "Quantity": 2}],
            "production": [{"Facility": "Works", "Product": "Resin", "Capacity": 2000}],
        },
        ["is 1,200, but Production row 2 (Capacity) allows at most 1,000."],
    ),
    "one total of a constraint": (
        {"constraints": [{"Name": "Keep busy", "To": "each Customers", "Min": 60}]},
        ["Min 60 (Keep busy, Ripon, February)"],
    ),
    "the last step": (
        {"step_costs": [{"Name": "Labour", "From": "Works", "Up to": top} for top in (500, 1100)]},
        ["but Step costs row 2 (Up to) allows at most 1,100."],
    ),
}


@pytest.mark.parametrize(("rows", "phrases"), CAUSES.values(), ids=CAUSES)
def test_each_usual_cause_is_named(rows, phrases):
    message = reason(network_with(**rows))
    for phrase in phrases:
        assert phrase in message


def test_a_value_that_a_scenario_changed_is_blamed_on_the_scenario():
    fire = Change("Production", "Capacity", set_to=300, source="Scenarios!M2")
    assert "is 1,200, but Scenarios!M2 allows at most 300." in reason(network_with().with_changes(fire))


def large_network(capacity):
    return Network(
        facilities=[{"Facility": f"Depot {i}", "Fixed cost": 9, "Capacity": capacity} for i in range(20)],
        production=[{"Unit cost": 1}],
        lanes=[{"To": "Customers", "Unit cost": 1}],
        demand=[{"Customer": f"Shop {i}", "Demand": 10} for i in range(1200)],
    )


def test_a_large_network_is_refused_before_any_search_only_if_it_has_no_plan():
    assert not diagnosis.plainly_has_no_plan(large_network(600), SolveOptions())
    assert diagnosis.plainly_has_no_plan(large_network(599), SolveOptions())
    message = reason(large_network(599), "milp")
    assert "Demand is 12,000, but the 20 limits below allow at most 11,980." in message


def test_stop_ends_a_diagnosis(monkeypatch):
    def press_stop(progress):
        raise KeyboardInterrupt

    def until_stopped(trials):
        while not trials.clock.stopped:
            trials.conflict(trials.limits, whole=False)

    monkeypatch.setattr(diagnosis, "find_conflict", until_stopped)
    with pytest.raises(KeyboardInterrupt):
        diagnosis.diagnose(network_with(), SolveOptions(progress=press_stop))


# What each column holds when it limits nothing. The independent model takes any other Status for a blank.
LIFTED = dict.fromkeys(("Capacity", "Storage capacity", "Max flow", "Max stock", "Max"), 1e9)
LIFTED |= dict.fromkeys(("Min throughput", "Min if used", "Min flow", "Min stock", "Min"), 0)
LIFTED |= {"Status": "free", "Changes": "any"}


def has_plan(tables, kept_cells, waived):
    """Whether the independent model finds a plan, when all limits but those in some cells are lifted."""
    tables, kept = copy.deepcopy(tables), {cell.lower() for cell in kept_cells}
    settings = tables["settings"]
    for name, lifted in (("Single sourcing", "no"), ("Facility changes", "any")):
        if f"the setting {name.lower()}" not in kept:
            settings[name] = lifted
    for table in schema.TABLES:
        rows = tables.get(table.argument, [])
        last_steps = {row.get("Name"): row for row in rows}
        for number, row in enumerate(rows, 1):
            lifted = {"Up to": None} if last_steps[row.get("Name")] is row else {}
            for header, value in (LIFTED | lifted).items():
                if header in row and f"{table.name} row {number} ({header})".lower() not in kept:
                    row[header] = value
    model = Model(tables, waived=waived)
    return model.program.minimum([]) is not None


def check_diagnosis(seed):
    """Check a random network's conflict against the independent model. Returns whether it has one."""
    tables = random_tables(seed)
    for row in tables["inventory"]:  # The independent model has no way to lift an initial stock.
        row.pop("Initial stock", None)
    network = Network(**tables)
    conflict = diagnosis.diagnose(network, SolveOptions())
    assert (conflict is None) == (Model(tables).program.minimum([]) is not None)
    if conflict is None:
        return False
    names, is_named = network.data.names, demands_in(conflict)
    waived = {
        (names.customers[customer], names.products[product], period)
        for customer, product, period in zip(*(~is_named).nonzero(), strict=True)
    }
    cells = {limit.cell for limit in conflict.cells}
    assert not has_plan(tables, cells, waived)
    for cell in cells:
        assert has_plan(tables, cells - {cell}, waived), f"{cell} is not needed for the conflict."
    if conflict.lead_times:
        cleared = copy.deepcopy(tables)
        for limit in conflict.lead_times:
            cleared["lanes"][limit.code]["Lead time"] = 0
        assert has_plan(cleared, cells, waived)
    if conflict.shortfall:
        assert 0 < conflict.shortfall <= required_demand(network.data)[is_named].sum() + 1e-6
    if conflict.change:  # Just short of the number that it asks for, there is still no plan.
        limit, change = conflict.change
        row = int(re.search(r"row (\d+)", limit.cell)[1]) - 1
        tables[schema.find_table(limit.table).argument][row][limit.header] += 0.99 * change
        assert Model(tables).program.minimum([]) is None
    return True


@pytest.mark.parametrize("seed", [1, 3, 5, 7, 25, 30, 40, 45, 53, 65, 80, 96, 107, 413, 596])
def test_the_named_cells_conflict_and_each_is_needed(seed):
    assert check_diagnosis(seed)
