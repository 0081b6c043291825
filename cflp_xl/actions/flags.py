"""Applies the what-ifs' command-line flags. Each function returns the dataset with one part overridden."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from cflp_xl.analysis.what_ifs.percentages import CHANGES
from cflp_xl.model import InputError
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.standard.dataset import AnyDataset

_CLOSE_KEYS = ("closed", "close")
_CLOSE_PLANT_KEYS = ("closed_plant", "closed_plants", "close_plant")
_SCENARIO_SYNTAX = (
    "After the name, give demand=, transport=, fixed_cost= or capacity= with a percentage, once each, "
    "closed=SITE or closed_plant=PLANT."
)


def with_open_sites(dataset: Dataset, names: Sequence[str]) -> Dataset:
    """Apply --open, which names today's sites."""
    _refuse_standard_tables(dataset, "--open")
    return replace(dataset, open_today=tuple(_index(dataset.problem.sites, name, "site") for name in names))


def with_open_plants(dataset: Dataset, names: Sequence[str]) -> Dataset:
    """Apply --open-plants, which names today's plants."""
    _refuse_standard_tables(dataset, "--open-plants")
    plants = tuple(_index(dataset.problem.plant_names, name, "plant") for name in names)
    return replace(dataset, plants_today=plants)


def _refuse_standard_tables(dataset: object, flag: str) -> None:
    if not isinstance(dataset, Dataset):
        raise InputError(f"{flag} is not for the standard tables. Type yes under Open today in Facilities.")


def with_counted_group(dataset: AnyDataset, group: str) -> AnyDataset:
    """Apply --group, which names the facilities that Number of sites counts."""
    if isinstance(dataset, Dataset):
        raise InputError("--group is for the standard tables. In other layouts, all the sites are counted.")
    return replace(dataset, network=dataset.network.with_settings({"Sites to count": group}))


def with_service_distance(dataset: AnyDataset, distance: float) -> AnyDataset:
    """Apply --distance, by making it the first service distance. The targets at other distances stay."""
    if not isinstance(dataset, Dataset):
        return replace(dataset, network=dataset.network.with_settings({"Service distance": distance}))
    rules = dataset.problem.rules
    at_distance = [target for target in rules.service if target[0] == distance] or [(distance, 0.0)]
    others = [target for target in rules.service if target[0] != distance]
    rules = rules.replace(service=[*at_distance, *others])
    return replace(dataset, problem=dataset.problem.replace(rules=rules))


def with_scenarios(dataset: AnyDataset, scenarios: Sequence[Sequence[str]]) -> AnyDataset:
    """Apply each --scenario, in place of the workbook's table of scenarios."""
    if isinstance(dataset, Dataset):
        sites, plants = dataset.problem.sites, dataset.problem.plant_names
        dataset = replace(dataset, scenario_cells=None)
    else:
        sites, plants = dataset.network.data.names.facilities.names, ()
    parsed = tuple(_scenario(sites, plants, words) for words in scenarios)
    return replace(dataset, scenarios=parsed, scenario_fault="")


def _scenario(sites: Sequence[str], plants: Sequence[str], words: Sequence[str]) -> Scenario:
    """Parse the words after one --scenario: a name, then changes such as demand=20."""
    name, *changes = words
    if "=" in name and _key(name) in (*CHANGES, *_CLOSE_KEYS, *_CLOSE_PLANT_KEYS):
        raise InputError(f'--scenario must begin with a name, not with "{name}". {_SCENARIO_SYNTAX}')
    percents: dict[str, float] = {}
    closed_sites, closed_plants = [], []
    for change in changes:
        key, value = _key(change), change.partition("=")[2]
        if key in _CLOSE_KEYS:
            facility = _site_or_plant(sites, plants, value)
            if facility in sites:
                closed_sites.append(sites.index(facility))
            else:
                closed_plants.append(plants.index(facility))
        elif key in _CLOSE_PLANT_KEYS:
            closed_plants.append(_index(plants, value, "plant"))
        elif key in CHANGES and key not in percents and (percent := _percentage(value)) is not None:
            percents[key] = percent
        else:
            raise InputError(f'--scenario {name} cannot take "{change}". {_SCENARIO_SYNTAX}')
    return Scenario(name, closed=tuple(closed_sites), closed_plants=tuple(closed_plants), **percents)


def _key(change: str) -> str:
    """Return what stands before the equals sign, spelled as a field of Scenario."""
    return change.partition("=")[0].strip().casefold().replace("-", "_")


def _percentage(text: str) -> float | None:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        return None


def _site_or_plant(sites: Sequence[str], plants: Sequence[str], name: str) -> str:
    """Return the exact name of the facility that `name` means. A name that both have means the site."""
    site_names = {site.casefold() for site in sites}
    facilities = [*sites, *(plant for plant in plants if plant.casefold() not in site_names)]
    return facilities[_index(facilities, name, "site")]


def _index(names: Sequence[str], name: str, kind: str) -> int:
    """Find `name` among `names`, in any letter case if that leaves no doubt. `kind` is for the error."""
    if name in names:
        return names.index(name)
    matches = [index for index, known in enumerate(names) if known.casefold() == name.strip().casefold()]
    if len(matches) == 1:
        return matches[0]
    likely = get_close_matches(name, names, n=1)
    hint = f'Did you mean "{likely[0]}"?' if likely else f"The {kind}s are {join_names(names) or 'none'}."
    raise InputError(f'There is no {kind} "{name}". {hint}')
