import numpy as np
import pytest

from cflp_xl import Network, baseline, fit_rates
from tests.analysis.baseline.studies import crossed

DISTANCES = {"C1": 10, "C2": 40, "C3": 90, "C4": 200}


def invoiced(freight, count=60):
    """A network without lanes, whose depot is at 0 on a line. `freight` prices a quantity and a distance."""
    random = np.random.default_rng(0)
    shipments = [{"From": "Works", "To": "Depot", "Product": "Light", "Quantity": 100, "Freight paid": 300}]
    for _ in range(count):
        customer, product = random.choice(list(DISTANCES)), random.choice(["Light", "Heavy"])
        quantity = random.integers(1, 30)
        paid = freight(quantity, DISTANCES[customer], 5 if product == "Heavy" else 1)
        shipments.append(
            {"From": "Depot", "To": customer, "Product": product, "Quantity": quantity, "Freight paid": paid}
        )
    return Network(
        facilities=[
            {"Facility": "Works", "Group": "Plants", "X": -50, "Y": 0},
            {"Facility": "Depot", "Group": "Existing; Depots", "X": 0, "Y": 0},
            {"Facility": "Candidate", "Group": "Depots", "X": 99, "Y": 0},
        ],
        customers=[{"Customer": name, "X": x, "Y": 0} for name, x in DISTANCES.items()],
        products=[{"Product": "Light", "Weight": 1}, {"Product": "Heavy", "Weight": 5}],
        shipments=shipments,
    )


def test_an_exact_tariff_is_found_for_each_leg_and_offered_to_the_candidates_too():
    deliveries, transfers = fit_rates(
        invoiced(lambda quantity, distance, _: quantity * (4 + 0.25 * distance))
    )
    assert deliveries.row == {"From": "Depots", "To": "Customers", "Unit cost": 4, "Rate": 0.25}
    assert (deliveries.r_squared, deliveries.line_error) == pytest.approx((1, 0))
    assert transfers.row == {"From": "Plants", "To": "Depots", "Unit cost": 3, "Rate": 0}


def test_a_tariff_by_weight_is_recognised():
    rate, _ = fit_rates(invoiced(lambda quantity, distance, weight: quantity * weight * (1 + 0.1 * distance)))
    assert (rate.unit, rate.unit_cost, rate.rate) == ("Weight", pytest.approx(1), pytest.approx(0.1))


def test_a_noisy_fit_is_weighted_least_squares_and_adds_up_to_the_freight_paid():
    noise = np.random.default_rng(1)
    network = invoiced(
        lambda quantity, distance, _: quantity * (9 + 0.2 * distance) * noise.uniform(0.7, 1.3)
    )
    rates, lines = fit_rates(network), list(network.shipments)[1:]
    quantity, paid = (np.array([line[header] for line in lines]) for header in ("Quantity", "Freight paid"))
    distance = np.array([DISTANCES[line["To"]] for line in lines])
    slope, intercept = np.polyfit(distance, paid / quantity, 1, w=np.sqrt(quantity))
    covariance = np.cov(distance, paid / quantity, aweights=quantity)
    assert (rates[0].unit_cost, rates[0].rate) == pytest.approx((intercept, slope))
    assert rates[0].r_squared == pytest.approx(covariance[0, 1] ** 2 / covariance.diagonal().prod())
    result = baseline(network.replace(lanes=[rate.row for rate in rates]))
    assert result.freight_modelled == pytest.approx(result.freight_paid, rel=1e-4)


@pytest.mark.parametrize(
    ("freight", "zero"),
    [
        (lambda q, distance, _: q * (300 - distance), "rate"),
        (lambda q, distance, _: q * distance**2, "unit_cost"),
    ],
)
def test_no_coefficient_is_negative(freight, zero):
    rate, _ = fit_rates(invoiced(freight))
    assert getattr(rate, zero) == pytest.approx(0, abs=1e-9)
    assert rate.amounts @ (rate.unit_cost + rate.rate * rate.distances) == pytest.approx(rate.paid.sum())


def test_without_distances_there_is_no_fit():
    assert fit_rates(crossed()) == ()
