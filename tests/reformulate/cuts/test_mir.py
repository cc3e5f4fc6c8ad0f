import pytest

from tests.oracle import convert, one_product, rows_of


def rows(**options):
    return rows_of(
        convert(one_product(4, 2.2), model="sb", cuts="mir", discretize=["y"], **options).milp,
        "mir",
    )


@pytest.mark.parametrize("grid", [{"n": 3}, {"grid": [0, 0.25, 0.5, 0.75, 1]}])
def test_the_papers_example(grid):
    assert rows(**grid) == [(pytest.approx({"x": 1, "y": 3.2}), pytest.approx(5.6))]


def test_an_uneven_grid_gets_none():
    assert rows(grid=[0, 0.3, 1]) == []
