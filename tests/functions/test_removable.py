"""0/0 that is no empty blend, as in a heat exchanger's logarithmic mean temperature difference."""

import numpy as np
import pytest

import qplib2milp
from tests.units.test_cases import gams

EXCHANGER = "Variables s, t, mean; s.lo = 10; s.up = 70; t.lo = 10; t.up = 40; q.up = 200;"
EXCHANGER += "mean.lo = 1; mean.up = 200;"
MEANS = {
    "(s - t)/log(s/t)": lambda s, t: (s - t) / np.log(s / t),
    "(s - t)/(log(s) - log(t))": lambda s, t: (s - t) / np.log(s / t),
    "(sqr(s) - sqr(t))/(s - t)": lambda s, t: s + t,
}


def exchanger(folder, mean):
    rows = f"mean =e= {mean}", "q*mean =g= 1000", "s + 2*t =l= 90"
    return gams(folder, EXCHANGER, "q", *rows, sense="minimizing")


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize(
    "options", [{"model": "tight", "anchor": "auto"}, {"time_limit": 2, "solver": "highs"}]
)
def test_equal_ends_buy_no_free_area(mean, options, tmp_path):
    result = qplib2milp.solve(exchanger(tmp_path, mean), **options)
    s = np.linspace(10, 70, 10_001)
    least = 1000 / MEANS[mean](s, (90 - s) / 2).max()
    found = result.values
    assert found["mean"] == pytest.approx(MEANS[mean](found["s"], found["t"]), rel=1e-5)
    assert result.objective >= least * (1 - 1e-5)
    assert result.bound is None or result.bound <= least * (1 + 1e-5)


def test_the_check_gives_it_no_value(tmp_path):
    point = {"s": 10, "t": 10, "mean": 200, "q": 5}
    assert not qplib2milp.verify(exchanger(tmp_path, "(s - t)/log(s/t)"), point).feasible


def test_a_denominator_of_one_sign(tmp_path):
    path = gams(tmp_path, "q.up = 3; y.up = 9;", "y", "y =e= sin(q)/q")
    assert not qplib2milp.verify(path, {"q": 0, "y": 9}).feasible
    assert 0.9 < qplib2milp.solve(path, time_limit=2, solver="highs").objective <= 1 + 1e-6


PRICED = {
    "q/(q + z)": 0,
    "(3*q + z)/(q + z)": 1,
    "(q*q + 2*q)/q": 2,
    "(q*z + 2*q)/q": 2,
    "(q*q + z*z)/(q + z)": 0,
    "q/sqrt(q)": 0,
    "(q*q - 2*q - 3)/(q - 3)": 1,
}


@pytest.mark.parametrize("quotient", PRICED)
@pytest.mark.parametrize("sense", ["=e=", "=g="])
def test_an_empty_blend_does_not_choose_its_price(quotient, sense, tmp_path):
    head = "Variable w; Positive Variable z; q.up = 3; z.up = 2; y.lo = -10; y.up = 10;"
    path = gams(tmp_path, head, "w", f"y {sense} {quotient}", "w =g= y + z", sense="minimizing")
    result = qplib2milp.solve(path, time_limit=2, solver="highs")
    assert result.objective == pytest.approx(PRICED[quotient], abs=1e-3)
    for q in (0, 3):
        assert not qplib2milp.verify(path, {"q": q, "z": 0, "y": -10, "w": -10}).feasible


def test_a_priced_quality_that_no_blend_has_leaves_the_pool_empty(tmp_path):
    head = "Positive Variable z; q.up = 3; z.up = 2; y.up = 0.5;"
    path = gams(tmp_path, head, "y + q", "y =e= (3*q + z)/(q + z)")
    assert qplib2milp.solve(path, time_limit=2, solver="highs").objective == pytest.approx(0.5)
