"""`solve` agrees with an independent model on random mixes of all the features of the standard tables."""

import pytest

from cflp_xl import InfeasibleError, Network, solve
from cflp_xl.model.network import schema
from tests.network.oracle import optimum
from tests.network.random_networks import in_other_units, random_tables


def solved(tables):
    """The proven optimum, or None if there is no plan."""
    try:
        plan = solve(Network(**tables))
    except InfeasibleError:
        return None
    assert plan.status == "optimal"
    return plan.objective


@pytest.mark.parametrize("seed", range(40))
def test_random_networks_have_the_optimum_of_the_independent_model(seed):
    tables = random_tables(seed)
    expected = optimum(tables)
    assert solved(tables) == (None if expected is None else pytest.approx(expected, rel=2e-6))


@pytest.mark.parametrize("seed", [2, 4, 6, 8])
@pytest.mark.parametrize(("quantity", "money"), [(1e6, 1e3), (1e-5, 1e-4), (1e-3, 1e6)])
def test_the_units_of_goods_and_money_do_not_matter(seed, quantity, money):
    tables = random_tables(seed)
    expected = optimum(tables) * money
    assert solved(in_other_units(tables, quantity, money)) == pytest.approx(expected, rel=2e-6)


def test_the_random_networks_use_every_column_that_shapes_a_plan():
    """A new column of the schema must be added to the generator, and so to the independent model."""
    networks = [random_tables(seed) for seed in range(200)]
    addresses = {"City", "State", "Postcode", "Country", "Address"}
    for table in set(schema.TABLES) - {schema.SCENARIOS, schema.SHIPMENTS}:
        used = {header for tables in networks for row in tables[table.argument] for header in row}
        assert {column.header for column in table.columns} - addresses <= used
