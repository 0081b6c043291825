import numpy as np
import pytest

from cflp_xl import InfeasibleError, solve
from tests.solvers.two_echelon.works import PLANTS, works

NO_DIRECT = PLANTS.replace(direct_costs=None)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (works(must_close_plants=[1]), "Tiles is 30, but no plant that may open makes"),
        (
            works(PLANTS.replace(product_capacities=[[50, 0], [50, 25]])),
            "Tiles is 30, but Mill can make only 25: 5 short",
        ),
        (works(PLANTS.replace(capacities=[15, 40])), "supply 55, but demand is 60: 5 short"),
        (works(NO_DIRECT.replace(costs=[[1, 1], [np.inf, 1]]), must_close=[1]), "Tiles is 30"),
        (works(PLANTS.replace(costs=[[1, 1], [np.inf, np.inf]])), r"to Bath \(Tiles\), with a demand of 10"),
        (works(NO_DIRECT, max_sites=1), "1 site can hold is 50 .* 10 short"),
        (works(max_sites=1).replace(capacities=[30, 30]), "At most 50 of the demand of 60"),
        (works(service=[(30, 0.9)]), "90% of demand within 30. The most that can be is 66.66%"),
        (works(max_sites=1, service=[(10, 0.3), (40, 0.5)]), "as well as 30% within 10. The most .* 33.33%"),
        (works(max_mean_distance=20), "at most 20. The least that can be had is 23.3333"),
        (
            works(max_mean_distance=12, shortage_costs=[np.inf, np.inf, 5]),
            "The least that can be had is 15\\.",
        ),
    ],
)
def test_no_plan_is_explained_with_numbers(problem, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(problem)
