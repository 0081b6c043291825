from cflp_xl import solve
from cflp_xl.reports.plan.json_data import solution_data
from cflp_xl.reports.plan.results import result_pages
from cflp_xl.reports.plan.text import solution_text
from tests.solvers.two_echelon.works import works


def rows(page):
    return {row[0]: row[1:] for row in page.rows if row}


def test_the_sheets_have_the_plants_and_the_cost_by_leg_and_by_product():
    pages = {page.name: page for page in result_pages(solve(works(service=[(60, 0.5)])), [], None)}
    results, flows, inbound = pages["CFLP Results"], pages["CFLP Flows"], pages["CFLP Inbound"]
    shown = rows(results)
    assert (shown["Total cost"][0], shown["Within 60"][0], shown["Longest lane"][0]) == (385, 2 / 3, 70)
    assert shown["Mill"] == [1, 30, 60, 0.5, 20, 90, 110, 220]
    assert [shown[leg][0] for leg in ("Production", "Plants to sites", "Plants to customers")] == [
        120,
        60,
        80,
    ]
    assert (shown["Bricks"][:6], shown["Tiles"][:6]) == ([30, 30, 30, 40, 0, 100], [30, 90, 30, 20, 80, 220])
    assert flows.rows[-2] == ["North", "Bath", 10, 1, 2, 20, "Tiles", 60]
    assert inbound.rows[-2:] == [
        ["Mill", "Cowes", 20, 4, 80, "direct", "Tiles"],
        ["Total", None, 60, None, 140],
    ]


def test_json_and_text_have_every_leg():
    plan = solve(works())
    data = solution_data(plan, [])
    assert data["inbound"][0] == {
        "plant": "Kiln",
        "site": "North",
        "quantity": 30,
        "products": {"Bricks": 30},
    }
    assert [(one["customer"], one["quantity"]) for one in data["flows"] + data["direct"]] == [
        ("Ayr", 20),
        ("Bath", 20),
        ("Cowes", 20),
    ]
    parts = [
        value
        for key, value in data.items()
        if key.endswith("_cost") and key not in ("fixed_cost", "transport_cost")
    ]
    assert sum(parts) == data["fixed_cost"] + data["transport_cost"] == data["cost"] == 385
    assert ["Mill", "Cowes", "Tiles", "20"] in [line.split() for line in solution_text(plan, []).splitlines()]
