import pytest

from cflp_xl import InputError, read, solve

SMALL = " 2 3\n 10 7.\n {} 8.\n 2\n 4. 6.\n 4\n 4 8\n 5\n 10\n 20\n"


def saved(tmp_path, text):
    (tmp_path / "cap.txt").write_text(text)
    return tmp_path / "cap.txt"


def test_costs_cover_whole_demand(tmp_path):
    problem = read(saved(tmp_path, SMALL.format(20)))
    assert problem.costs.tolist() == [[2, 1, 2], [3, 2, 4]]
    assert (problem.capacities.tolist(), problem.fixed_costs.tolist()) == ([10, 20], [7, 8])


def test_the_word_capacity_needs_a_value(tmp_path):
    path = saved(tmp_path, SMALL.format("capacity"))
    with pytest.raises(InputError, match="--capacity"):
        read(path)
    assert read(path, capacity=9).capacities.tolist() == [9, 9]


@pytest.mark.parametrize(
    ("text", "message"), [(SMALL.format(20)[:-4], "truncated"), (SMALL.format("2O"), 'Line 3 .* "2O"')]
)
def test_a_faulty_file_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))


def test_a_published_instance_has_its_published_optimum(shared):
    folder = shared / "benchmarks" / "orlib"
    assert solve(read(folder / "cap41.txt"), "milp").cost == pytest.approx(1040444.375)
    assert read(folder / "capa.txt", capacity=8000).shape == (100, 1000)


def test_other_collections_with_as_many_numbers_are_not_misread(shared):
    for path in [
        *(shared / "benchmarks" / "holmberg").glob("p*.txt"),
        shared / "benchmarks" / "avella" / "i300_1.plc",
    ]:
        with pytest.raises(InputError):
            read(path)
