"""Files that a stock solver gets, from models with placeholders, shifts and penalties."""

import numpy as np
import pytest

import qplib2milp
from qplib2milp.search.repair import inside
from qplib2milp.verification.check import evaluate
from tests.oracle import lp_problem
from tests.units.test_cases import gams

POOL = (
    "bal: a + b - x - y = 0; sul: - 3 a - b + [ q * x + q * y ] = 0; "
    "specx: - 2.4 x - 0.4 c + [ q * x ] <= 0; specy: - 1.5 y + 0.5 u + [ q * y ] <= 0; "
    "demx: x + c >= 90; demy: y + u >= 170"
)


def by_scip(source, path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    model.writeBestSol(str(path.with_suffix(".sol")))
    found = qplib2milp.verify(source, path.with_suffix(".sol"))
    assert found.feasible
    return found.objective


@pytest.mark.parametrize("limit", [None, 1e8, 1e9, 1e12])
def test_flows_that_only_cost_or_a_huge_row_limits(limit, tmp_path):
    limited = ("a", "b", "c + u", "x + y") if limit else ()
    rows = POOL + "".join(f"; cap{k}: {terms} <= {limit}" for k, terms in enumerate(limited))
    problem = lp_problem("- 6 a - 13 b - 10 c - 10 u", rows, "1 <= q <= 3")
    qplib2milp.convert(problem, tmp_path / "m.mps")
    qplib2milp.export(problem, tmp_path / "s.lp", strengthen=True)
    for name in ("m.mps", "s.lp"):
        assert by_scip(problem, tmp_path / name) == pytest.approx(-2812.5)


@pytest.mark.parametrize(
    ("goal", "rows", "optimum"),
    [
        (
            "2*f + 1.9*y + 40*q + 30*a + 21*b",
            ["f =l= 1e9*a", "y =l= 1e9*b", "f*q + 0.55*y =g= 42"],
            167,
        ),
        ("0.7*f + 50*a + 0.5*y", ["y =l= f*q", "f =l= 1e9*a", "y =g= 32"], 94),
    ],
)
def test_strengthen_cuts_a_big_m_against_its_point(goal, rows, optimum, tmp_path):
    path = gams(tmp_path, "q.lo = 0.3; q.up = 0.8;", goal, *rows, sense="minimizing")
    qplib2milp.export(path, tmp_path / "s.lp", strengthen=True)
    assert by_scip(path, tmp_path / "s.lp") == pytest.approx(optimum)


@pytest.mark.parametrize("m", [1e3, 1e7, 1e9])
def test_a_larger_m_costs_the_default_nothing(m, tmp_path):
    rows = "q*(f + g) =e= 3*f + g", "y =e= f + g", f"q =l= 1.7 + {m}*(1 - a)", f"y =l= {m}*a"
    path = gams(tmp_path, "Positive Variable g;", "15*y - 6*f - 16*g - 20*a - 0.01*y*y + 5", *rows)
    qplib2milp.convert(path, tmp_path / "m.mps")
    assert by_scip(path, tmp_path / "m.mps") == pytest.approx(141.25, 1e-4)


def test_a_small_row_beside_a_small_objective(tmp_path):
    declared = "Integer Variable n; n.lo = 1; n.up = 6; f.up = 200; q.up = 0.005;"
    rows = "f =l= 37*n", "f =g= 4e4*q + 8", "q*n =g= 0.002"
    path = gams(tmp_path, declared, "1e-7*(3*f - 55*n - 2e4*q - 120/n)", *rows)
    qplib2milp.convert(path, tmp_path / "m.mps")
    assert by_scip(path, tmp_path / "m.mps") == pytest.approx(1e-7 * (555 - 275 - 8 - 24))


@pytest.mark.parametrize("bound", ["q.lo = 1000;", "q.lo = -inf;"])
def test_a_shift_hides_no_violation(bound, tmp_path):
    rows = "(q - 1000)*(f + y) =e= 3*f + y", "q - 1000 =l= 1.7"
    path = gams(tmp_path, bound, "f", *rows)
    assert qplib2milp.verify(path, {"f": 43.75, "y": 81.25, "q": 1001.7}).feasible
    for quality in (1001.7, 1001.7008):
        assert not qplib2milp.verify(path, {"f": 43.8, "y": 81.2, "q": quality}).feasible


@pytest.mark.parametrize(("bound", "row"), [("", "y =l= 99"), ("y.lo = -inf;", "y =g= 0")])
def test_a_penalised_slack_earns_nothing_below_zero(bound, row, tmp_path):
    path = gams(tmp_path, bound, "1e9*y + 3*f + 2*q", "f*q + y =g= 30", row, sense="minimizing")
    found = qplib2milp.verify(path, {"f": 4.5, "q": 6.7, "y": -9e-7})
    assert (found.feasible, found.objective) == (True, pytest.approx(26.9))


def test_a_variable_with_the_name_of_an_added_column(tmp_path):
    problem = lp_problem("constant__one + x", "c: [ x * y ] <= 1", "x <= 1; y <= 1")
    found = qplib2milp.verify(problem, {"N_constant__one": 9, "constant__one": 1, "x": 1})
    assert found.objective == 10


def test_an_anchor_is_moved_inside_a_large_row_that_it_misses_by_a_hair():
    problem = lp_problem("- x - y", "c: [ x * y ] >= 40000", "x <= 1000; y <= 1000")
    point = evaluate(problem, np.array([200, 200 - 1e-7]))
    assert point.violation < 1e-9
    moved = inside(problem, point)
    assert moved.x.prod() >= 40000
    assert moved.objective == pytest.approx(-400, 1e-7)
