"""Reads inputs with whichever cflp_xl is on the path, and saves each problem as plain data.

    python read_inputs.py INPUTS.json PROBLEMS.pickle

It uses only `cflp_xl.read`, so that it runs with every release. Nothing is solved, so no kernel is compiled.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import cflp_xl

ARRAYS = ("costs", "capacities", "fixed_costs", "demands", "unit_costs", "product_capacities", "direct_costs")
NAMES = ("sites", "customers", "products", "names")
RULES = (
    "min_throughput",
    "shortage_costs",
    "must_open",
    "must_close",
    "min_sites",
    "max_sites",
    "single_source",
)


def as_plain_data(holder):
    """The arrays and names of a Problem or of its Plants. What a release does not have is None."""
    found = {name: getattr(holder, name, None) for name in (*ARRAYS, *NAMES)}
    found |= {name: np.asarray(found[name], float) for name in ARRAYS if found[name] is not None}
    return SimpleNamespace(**found)


def read_as_plain_data(path, options):
    """The problem, or None if it is refused or breaks the reader."""
    try:
        problem = cflp_xl.read(path, **options)
    except Exception:
        return None
    plain = as_plain_data(problem)
    plain.rules = SimpleNamespace(**{name: getattr(problem.rules, name) for name in RULES})
    plain.plants = as_plain_data(problem.plants) if getattr(problem, "plants", None) else None
    return plain


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    inputs = json.loads(Path(sys.argv[1]).read_text())
    problems = {name: read_as_plain_data(*arguments) for name, arguments in inputs.items()}
    Path(sys.argv[2]).write_bytes(pickle.dumps((cflp_xl.__file__, problems)))
