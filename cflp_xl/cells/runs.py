"""Groups neighbouring rows or columns of one size, so that a host can size them together."""


def equal_runs(sizes: dict[int, float]) -> list[tuple[int, int, float]]:
    """Return (first, last, size) for each run of consecutive rows or columns that have one size.

    >>> equal_runs({1: 30, 2: 12, 3: 12, 5: 12})
    [(1, 1, 30), (2, 3, 12), (5, 5, 12)]
    """
    runs: list[tuple[int, int, float]] = []
    for number, size in sorted(sizes.items()):
        if runs and runs[-1][1:] == (number - 1, size):
            runs[-1] = (runs[-1][0], number, size)
        else:
            runs.append((number, number, size))
    return runs
