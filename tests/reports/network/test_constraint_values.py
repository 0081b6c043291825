import pytest

from cflp_xl import Network, solve
from cflp_xl.reports.network.constraints import constraints_page
from cflp_xl.reports.network.results import results_page
from cflp_xl.reports.network.text import plan_text
from tests.reports.network.networks import records, words


def two_plants(constraints, objective="cost"):
    """Far is cheaper than Near, and dirtier. Left alone, it serves both customers."""
    return Network(
        periods={"Period": ["Y1", "Y2"]},
        products=[{"Product": "Paint", "Weight": 4}],
        facilities=[{"Facility": name, "Status": "open", "Fixed cost": 50} for name in ("Near", "Far")],
        production=[{"Facility": "Near", "Unit cost": 9}, {"Facility": "Far", "Unit cost": 2, "CO2": 3}],
        lanes=[
            {"From": "Near", "To": "Customers", "Distance": 10, "Rate": 0.01},
            {"From": "Far", "To": "Customers", "Distance": 200, "Rate": 0.01},
        ],
        inventory=[{"Facility": "Far", "Holding cost": 20}],
        demand={"Customer": ["Hull", "York"], "Demand": [300, 700], "Price": [30, 30]},
        constraints=constraints,
        settings={"Discount rate": 0.25, "Objective": objective},
    )


def rows_of(network):
    return records(constraints_page(solve(network, "milp"), ""))


@pytest.mark.parametrize("objective", ["cost", "profit"])
@pytest.mark.parametrize(
    ("constraint", "step"),
    [
        ({"From": "Far", "Period": "Y2", "Max": 400}, 1),
        ({"From": "Near", "Period": "all", "Min": 400}, 1),
        ({"From": "Far", "Period": "Y1", "Unit": "Weight", "Max": 400}, 1),
        ({"From": "Far", "Period": "Y2", "Max": 400, "Penalty": 2}, 1),
        ({"Measure": "production", "From": "Near", "Period": "Y1", "Min": 50}, 1),
        ({"Measure": "stock", "From": "Far", "Period": "Y1", "Min": 50}, 1),
        ({"Measure": "co2", "Period": "all", "Max": 4000}, 1),
        ({"Measure": "served", "Within distance": 50, "Period": "Y2", "Min": 0.6}, 0.01),
    ],
)
def test_a_shadow_price_is_what_solving_again_with_a_higher_limit_changes(constraint, step, objective):
    limit = "Min" if "Min" in constraint else "Max"
    plan = solve(two_plants([constraint], objective))
    raised = solve(two_plants([constraint | {limit: constraint[limit] + step}], objective))
    (row,) = records(constraints_page(plan, ""))
    assert abs(row["Shadow price"]) > 0.1
    assert row["Shadow price"] == pytest.approx(raised.objective - plan.objective)


def test_each_total_has_its_value_its_slack_and_its_status():
    rows = rows_of(
        two_plants(
            [{"Name": "Dock", "From": "each", "Max": 800}, {"Measure": "open", "Period": "Y1", "Min": 1}]
        )
    )
    assert [(row["From"], row["Period"], row["Value"], row["Slack"], row["Status"]) for row in rows] == [
        ("Near", "Y1", pytest.approx(200), pytest.approx(600), "not binding"),
        ("Near", "Y2", pytest.approx(200), pytest.approx(600), "not binding"),
        ("Far", "Y1", pytest.approx(800), 0, "binding"),
        ("Far", "Y2", pytest.approx(800), 0, "binding"),
        (None, "Y1", 2, 1, "not binding"),
    ]
    assert [row["Shadow price"] for row in rows] == [0, 0, pytest.approx(-5.1), pytest.approx(-4.08), None]


def test_a_broken_constraint_is_named_on_results():
    plan = solve(two_plants([{"Name": "Dock", "From": "Far", "Period": "Y1", "Max": 400, "Penalty": 2}]))
    (row,) = records(constraints_page(plan, ""))
    assert (row["Status"], row["Slack"], row["Penalty paid"]) == (
        "broken",
        pytest.approx(-600),
        pytest.approx(1200),
    )
    assert "Constraints broken Dock, at a penalty" in words(results_page(plan, ""))


def test_a_share_beside_large_figures_is_printed_as_a_percentage():
    near = {"Measure": "served", "Within distance": 50, "Period": "Y2", "Min": 0.6}
    text = plan_text(solve(two_plants([{"From": "each", "Unit": "Weight", "Max": 900_000}, near])))
    assert "60.00% 60.00% 0.00% binding" in " ".join(text.split())
