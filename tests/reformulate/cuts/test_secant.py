import pytest

from tests.oracle import convert, one_product, rows_of


def rows(**options):
    return rows_of(convert(one_product(4, 1.1), n=3, discretize=["y"], **options).milp, "secant")


def expected(*pairs):
    terms = [{"x": -a * b / (a + b), "y": -1.1 / (a + b), "w": 1} for a, b in pairs]
    return [(pytest.approx({k: v for k, v in row.items() if v}), 0) for row in terms]


def test_the_papers_rows():
    assert rows(model="sb-secant") == expected((1, 1.25), (0.5, 0.75))


def test_one_row_for_each_pair_of_an_uneven_grid():
    assert rows(model="sb-secant", grid=[0, 0.2, 1]) == expected((0, 0.2), (0.2, 1))


def test_a_lean_model_takes_the_pairs_above_the_knee():
    assert rows(encoding="binary") == expected((0.5, 0.75), (0.75, 1))
