import numpy as np
import pytest

from cflp_xl import InputError, Lanes, Rules, Solution
from cflp_xl.model.plants import Supply
from cflp_xl.solvers.check import plan_faults
from tests.solvers.two_echelon.works import PLANTS, works


def plan(problem, plants=(True, True), kiln=(30, 0), direct=20):
    inbound, straight = np.zeros((2, 2, 2)), np.zeros((2, 3, 2))
    inbound[:, 0], straight[1, 2, 1] = [kiln, (0, 10 - kiln[1])], direct
    shipments = Lanes.listed((2, 3), [0, 0], [0, 1], [[20, 0], [10, 10]])
    return Solution.of(
        problem,
        np.array([True, False]),
        shipments,
        "auto",
        supply=Supply(np.array(plants), inbound, straight),
    )


def test_the_cost_has_every_leg():
    made = plan(works())
    assert list(made.cost_parts.values()) == [35, 30, 120, 60, 60, 80]
    assert (made.cost, made.fixed_cost, made.transport_cost, list(plan_faults(made))) == (385, 65, 320, [])
    assert (made.flows.tolist(), made.inbound.tolist()) == ([[20, 20, 0], [0, 0, 0]], [[30, 0], [10, 0]])
    assert (made.product_flows.shape, made.direct[1, 2], made.open_plants) == (
        (2, 3, 2),
        20,
        ("Kiln", "Mill"),
    )
    assert (made.service.within(60), made.service.mean, made.service.longest) == pytest.approx(
        (2 / 3, 140 / 3, 70)
    )


@pytest.mark.parametrize(
    ("made", "fault"),
    [
        (plan(works(), kiln=(29, 0)), "a site ships other than it receives"),
        (plan(works(), kiln=(30, 1)), "a plant makes a product that it cannot"),
        (plan(works(), plants=(False, True)), "a closed plant ships"),
        (plan(works(), direct=19), "a customer is left short"),
        (plan(works(PLANTS.replace(direct_costs=None))), "a barred lane is used"),
        (plan(works(PLANTS.replace(capacities=[60, 29]))), "a plant makes more than its capacity"),
        (
            plan(works(PLANTS.replace(product_capacities=[[29, 0], [0, 30]]))),
            "a plant makes too much of a product",
        ),
        (plan(works(must_close_plants=[0])), "a plant that must stay closed is open"),
        (plan(works(service=[(60, 0.7)])), "a service level is missed"),
        (plan(works(max_mean_distance=46)), "the average distance is too long"),
    ],
)
def test_the_final_check_finds_each_fault(made, fault):
    assert list(plan_faults(made)) == [fault]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: PLANTS.replace(capacities=[1]), "one for each plant"),
        (lambda: works(PLANTS.replace(costs=[[1], [1]])), r"needs \(2, 2\)"),
        (lambda: works(PLANTS.replace(unit_costs=np.ones((2, 3)))), "plant and product"),
        (lambda: works().replace(products=["One"]), "demands is for 2 products"),
        (lambda: works().replace(demands=[1, 2, 3]), "a row for each customer"),
        (lambda: works(must_open_plants=[2]), "from 0 to 1"),
        (
            lambda: works(service=[(9, 0.5)]).replace(distances=None),
            "Distances are needed for a service level",
        ),
        (lambda: works(max_mean_distance=9).replace(distances=np.full((2, 3), np.inf)), "North to Ayr"),
        (lambda: Rules(service=[(300, 90)]), "share from 0 to 1"),
        (lambda: Rules(service=(300, 0.9)), "list of pairs"),
        (lambda: Rules(objective="most covered"), "needs a service distance"),
        (lambda: Rules(objective="profit"), "Choose one of"),
    ],
)
def test_bad_data_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()
