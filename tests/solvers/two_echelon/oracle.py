"""Random networks, and their optima by a model of whole paths that shares nothing with the solver."""

from itertools import product

import numpy as np
from scipy.optimize import LinearConstraint, milp

from cflp_xl import Plants, Problem, Rules


def random_network(seed, most=(3, 5, 6, 3), objectives=True):
    """Any mix of plants, direct lanes, products, targets, objectives and the rules on sites."""
    random = np.random.default_rng(seed)
    p, m, n, k = (int(random.integers(max(1, top // 2), top + 1)) for top in most)
    goods = random.random() < 0.6
    k = k if goods else 1

    def maybe(chance):
        return random.random() < chance

    def numbers(high, *shape, barred=0.0):
        values = random.uniform(0, high, shape).round(random.choice([0, 0, 3]))
        return np.where(random.random(shape) < barred * maybe(0.4), np.inf, values)

    def costs(high, *shape, barred=0.25):
        return numbers(high, *shape, *[k] * (goods and maybe(0.4)), barred=barred) - 3 * maybe(0.1)

    def room(count, total, *shape):
        sizes = np.ceil(
            random.uniform(0.5, 1.5, (count, *shape)) * total * random.choice([1.3, 2, 4]) / count
        )
        return np.where(random.random(sizes.shape) < 0.3 * maybe(0.4), np.inf, sizes)

    demands = numbers(20, n, k) * (random.random((n, k)) > 0.3 * maybe(0.4))
    total, plants, rules = demands.sum(), None, {}
    if maybe(0.75):
        direct = maybe(0.3)
        plants = Plants(
            costs(8, p, m),
            room(p, total) if maybe(0.7) else None,
            numbers(80, p) if maybe(0.6) else None,
            unit_costs=costs(5, p, barred=0.2) if maybe(0.5) else None,
            product_capacities=room(p, total / k, k) if maybe(0.3) else None,
            direct_costs=np.where(maybe(0.5), 1, 2) * costs(20, p, n, barred=0.8) if direct else None,
            direct_distances=numbers(100, p, n) if direct and maybe(0.6) else None,
        )
        rules |= {
            "must_open_plants": [0] * maybe(0.15),
            "must_close_plants": [p - 1] * (p > 1 and maybe(0.1)),
        }
    groups = random.choice([None, None, "a", "b"], m)
    offered = {
        "must_open": [0],
        "must_close": [m - 1] * (m > 1),
        "min_sites": min(2, m),
        "max_sites": random.integers(2, m + 2),
        "single_source": True,
        "min_throughput": np.floor(random.integers(0, 3, m) * total / max(m, 4)),
        "shortage_costs": np.where(random.random(n) < 0.4, np.inf, numbers(30, n)),
        "groups": groups,
        "max_mean_distance": random.integers(25, 55),
    }
    rules |= {name: value for name, value in offered.items() if maybe(0.2)}
    if "groups" in rules and "a" in groups[:-1] and maybe(0.5):
        rules["must_open_groups"] = ["a"]
    service = [
        (random.integers(25, 80), random.choice([0, 0.4, 0.6, 0.8, 1])) for _ in range(random.integers(3))
    ]
    if objectives and maybe(0.3):
        rules["objective"] = random.choice(
            ["fewest sites", "shortest longest lane", *["most covered"] * len(service)]
        )
    return Problem(
        costs(10, m, n),
        room(m, total),
        demands if goods else demands[:, 0],
        numbers(90, m) * (random.random(m) > 0.3 * maybe(0.3)),
        rules=Rules(**rules, service=service),
        plants=plants,
        products=[f"P{one}" for one in range(k)] if goods else None,
        distances=numbers(100, m, n),
    )


def optimum(problem):
    """The objective's best level (None for cost) and then the least cost. None if there is no plan."""
    model, rules = _Model(problem), problem.rules
    if (cost := model.least(model.costs)) is None or rules.objective == "cost":
        return None if cost is None else (None, cost)
    if rules.objective == "shortest longest lane":
        for level in sorted({0, *model.lengths.values()}):
            longer = {path: 1 for path, length in model.lengths.items() if length > level}
            if (cost := model.least(model.costs, (longer, 0, 0))) is not None:
                return level, cost
    if rules.objective == "fewest sites":
        terms, scale = {("site", i): 1 for i in range(len(problem.sites))}, 1
    else:
        terms, scale = dict.fromkeys(model.within(rules.service[0][0]), -1), -problem.demands.sum()
    level = model.least(terms)
    return level / scale if scale else 1, model.least(model.costs, (terms, -np.inf, level + 1e-9))


def _entry(array, *index):
    return array[index[: array.ndim]]


class _Model:
    """A variable for the quantity on each path (plant, site or None, customer, product)."""

    def __init__(self, problem):
        (m, n), rules, demands = problem.shape, problem.rules, problem.demands.reshape(problem.shape[1], -1)
        plants, k = problem.plants or Plants(np.zeros((1, m))), demands.shape[1]
        p, total = len(plants.names), demands.sum()
        self.costs, self.lengths, self.rows = {}, {}, []
        for path in product(range(p), [*range(m), None], range(n), range(k)):
            h, i, j, g = path
            if i is not None:
                cost, length = (
                    _entry(plants.costs, h, i, g) + _entry(problem.costs, i, j, g),
                    problem.distances[i, j],
                )
            else:
                cost = np.inf if plants.direct_costs is None else _entry(plants.direct_costs, h, j, g)
                length = None if plants.direct_distances is None else plants.direct_distances[h, j]
            if (cost := cost + _entry(plants.unit_costs, h, g)) < np.inf:
                self.costs[path] = cost
                self.lengths |= {} if length is None else {path: length}
        paths, add = list(self.costs), self.rows.append

        def over(at, value, among=paths):
            return {path: 1 for path in among if path[at] == value}

        for j, g in np.ndindex(n, k):
            price = (rules.shortage_costs or [np.inf] * n)[j]
            short = {("short", j, g): 1} if price < np.inf else {}
            self.costs |= dict.fromkeys(short, price)
            add((over(3, g, over(2, j)) | short, demands[j, g], demands[j, g]))
            for source in (
                {path[:2] if path[1] is None else path[1] for path in over(2, j)}
                if rules.single_source
                else ()
            ):
                mine = {path: 1 for path in over(3, g, over(2, j)) if source in (path[1], path[:2])}
                add((mine | {("source", j, source): -demands[j, g]}, 0, 0))
        for i in range(m):
            self.costs["site", i] = problem.fixed_costs[i]
            add((over(1, i) | {("site", i): -min(problem.capacities[i], total)}, -np.inf, 0))
            add((over(1, i) | {("site", i): -(rules.min_throughput or [0] * m)[i]}, 0, np.inf))
            add(({("site", i): 1}, i in rules.must_open, i not in rules.must_close))
        for h in range(p):
            self.costs["plant", h] = plants.fixed_costs[h]
            add((over(0, h) | {("plant", h): -min(plants.capacities[h], total)}, -np.inf, 0))
            add(({("plant", h): 1}, h in rules.must_open_plants, h not in rules.must_close_plants))
            for g in range(k) if plants.product_capacities is not None else ():
                add((over(3, g, over(0, h)), 0, plants.product_capacities[h, g]))
        add(
            (
                {("site", i): 1 for i in range(m)},
                rules.min_sites or 0,
                m if rules.max_sites is None else rules.max_sites,
            )
        )
        for label in set(rules.groups or ()) - {None}:
            sizes = {("site", i): 1 for i in range(m) if rules.groups[i] == label}
            add((sizes, label in rules.must_open_groups, 1))
        for distance, share in rules.service:
            add((dict.fromkeys(self.within(distance), 1), share * total, np.inf))
        if rules.max_mean_distance is not None:
            add(
                (
                    {path: length - rules.max_mean_distance for path, length in self.lengths.items()},
                    -np.inf,
                    0,
                )
            )

    def within(self, distance):
        return [path for path, length in self.lengths.items() if length <= distance]

    def least(self, objective, *more):
        rows = [*self.rows, *more]
        names = {name: at for at, name in enumerate({name: 0 for terms, *_ in rows for name in terms})}
        matrix = np.zeros((len(rows) + 1, len(names)))
        for line, terms in zip(matrix, [objective, *(row[0] for row in rows)], strict=True):
            line[[names[name] for name in terms]] = list(terms.values())
        whole = np.array([name[0] in ("site", "plant", "source") for name in names])
        limits = LinearConstraint(matrix[1:], *np.array([row[1:] for row in rows], float).T)
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(
            matrix[0],
            constraints=limits,
            integrality=whole,
            bounds=(0, np.where(whole, 1, np.inf)),
            options=options,
        )
        assert found.status in (0, 2), found.message
        return found.fun
