import pytest

from tests.oracle import convert, one_product, rows_of


def rows(**options):
    return rows_of(
        convert(one_product(4, 2.2, *options.pop("y", ())), n=3, discretize=["y"], **options).milp,
        "tangent",
    )


def expected(*values):
    return [(pytest.approx({"x": -rho, "y": -2.2 / rho, "w": 2}), 0) for rho in values]


def test_one_row_for_each_weight():
    assert rows(model="sb-tangent") == expected(1, 0.5, 0.25)


def test_one_row_for_each_positive_value_of_an_uneven_grid():
    assert rows(model="sb-tangent", grid=[0, 0.2, 0.5, 1]) == expected(0.2, 0.5, 1)


def test_no_row_where_y_can_be_negative():
    assert rows(model="sb-tangent", y=(-1, 1)) == []
