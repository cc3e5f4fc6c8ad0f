import pytest

from tests.oracle import convert, one_product, rows_of


def test_rows_take_the_place_of_the_summed_ones():
    plain, cut = (
        convert(one_product(4, 1.5), model=m, n=3, discretize=["y"]).milp for m in ("sb", "sb-t")
    )
    assert rows_of(cut, "p-bounds") == [
        ({"grid__z1(y)": pytest.approx(-1.5), "grid__v1(w)": 1}, 0),
        ({"grid__z2(y)": pytest.approx(-3), "grid__v2(w)": 1}, 0),
    ]
    assert set(plain.rows) - set(cut.rows) == {b"grid__sum_on1(y)", b"grid__sum_on2(y)"}


def test_a_unary_digit_is_capped_at_its_own_value():
    milp = convert(one_product(4, 2.2), model="sbn-t", n=3, discretize=["y"]).milp
    assert [min(terms.values()) for terms, _ in rows_of(milp, "p-bounds")] == pytest.approx(
        [-2.2 / 0.75, -2.2]
    )
