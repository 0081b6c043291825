"""Random problems in every documented layout read back exactly, and with no warning."""

import pytest

from cflp_xl.files.read import read_dataset
from cflp_xl.reading.pipeline import read_tables
from tests.reading.random_layouts import FILE_TYPES, LAYOUTS, RandomInput, facts


def check(dataset, example):
    assert facts(dataset.problem) == facts(example.problem), str(example)
    assert dataset.warnings == (), str(example)


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 40), marks=pytest.mark.slow)], ids=str)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_sheets_read_back(layout, seeds):
    for seed in seeds:
        example = RandomInput(layout, seed)
        check(read_tables(example.source), example)


@pytest.mark.parametrize("file_type", FILE_TYPES)
def test_files_read_back(file_type, tmp_path):
    for layout in LAYOUTS:
        example = RandomInput(layout, seed=100 + FILE_TYPES.index(file_type))
        check(read_dataset(example.write(tmp_path, file_type)), example)
