"""Powers and logarithms at the edge of their domains."""

import pytest

import qplib2milp
from tests.units.test_cases import gams
from tests.units.test_handed_over import by_scip

WHOLE = "Integer Variable n; n.up = 3; Variable x; x.lo = -2; x.up = 2; y.lo = 1; y.up = 2;"


@pytest.mark.parametrize(
    ("goal", "point", "value"),
    [
        ("n**y + y", {"y": 1}, 1),
        ("x**n + 0.1*n", {"x": -2, "n": 3}, -7.7),
        ("x**n", {"x": -2, "n": 2}, 4),
        ("x**y", {"x": -2, "y": 1.5}, None),
        ("n**(-y)", {"y": 1}, None),
    ],
)
def test_a_variable_power_of_a_base_that_is_not_positive(goal, point, value, tmp_path):
    path = gams(tmp_path, WHOLE, goal, "n + x + y =l= 9", sense="minimizing")
    for source in (path, *(tmp_path / f"e.{suffix}" for suffix in ("gms", "nl"))):
        if source != path:
            qplib2milp.export(path, source)
        found = qplib2milp.verify(source, {"y": 1} | point)
        assert (found.objective if found.feasible else None) == (value and pytest.approx(value))
    with pytest.raises(qplib2milp.InputError, match=r"the base of .* may be 0 or less"):
        qplib2milp.convert(path, model="tight", relax=True)


def test_nothing_is_proved_without_those_points(tmp_path):
    path = gams(tmp_path, WHOLE, "n**y + y", "n + y =l= 9", sense="minimizing")
    result = qplib2milp.solve(path, time_limit=1)
    assert (result.status, result.bound) == ("feasible", None)
    assert qplib2milp.convert(path).kind == "restriction"


@pytest.mark.parametrize("options", [{}, {"model": "tight"}])
@pytest.mark.parametrize(
    ("goal", "row", "optimum"),
    [
        ("- y - 10*b", "f**0.2 + y =g= 0.01", -0.01),
        ("30*f**0.1 - 45*b", "y =l= 1", 0),
        ("y + 30*f**0.3 - 100*b", "y =l= 1", 1),
        ("- f - 2*b", "log(f) =l= 1", -2),
    ],
)
def test_no_solver_gains_from_a_trace(goal, row, optimum, options, tmp_path):
    path = gams(tmp_path, "f.up = 100; y.up = 1;", goal, "f =l= 8*b", row)
    qplib2milp.convert(path, tmp_path / "m.mps", **options)
    assert by_scip(path, tmp_path / "m.mps") == pytest.approx(optimum, abs=1e-4)


def test_the_check_counts_no_trace_that_leaks(tmp_path):
    path = gams(tmp_path, "f.up = 100;", "30*f**0.1 - 45*b", "f =l= 10*b")
    assert qplib2milp.verify(path, {"f": 1e-10, "b": 0}).objective == 0
    assert qplib2milp.verify(path, {"f": 1e-10, "b": 1}).objective == pytest.approx(-42)


def test_a_square_over_a_variable_is_a_cone(tmp_path):
    declared = "Variable x; x.lo = -2; x.up = 4; y.lo = 0.5; y.up = 4; f.up = 40;"
    path = gams(tmp_path, declared, "x - f - y", "sqr(x)/y =l= f")
    assert qplib2milp.convert(path, tmp_path / "m.mps").binaries == 0
    assert by_scip(path, tmp_path / "m.mps") == pytest.approx(-0.375, 1e-4)


def test_a_point_of_zeros_that_the_milp_overstates(tmp_path):
    declared = "Variables u, v; u.lo = -3; u.up = 3; v.lo = -3; v.up = 3;"
    goal = "log(exp(u) + exp(v) + exp(-u - 2*v))"
    path = gams(tmp_path, declared, goal, "u + v =l= 9", sense="minimizing")
    qplib2milp.convert(path, tmp_path / "m.mps", model="tight", n=3)
    assert by_scip(path, tmp_path / "m.mps") == pytest.approx(1.098612)


def test_a_solution_under_chords_is_not_taken_for_another_models(tmp_path):
    ranges = "Variable x; x.lo = 0; x.up = 2;"
    (solution := tmp_path / "m.sol").write_text("# Objective value = 1.1\nx 1\ny 0\n")
    for goal, doubted in (("sqr(x) + y", False), ("x + x*y", True)):
        path = gams(tmp_path, ranges, goal, "x + y =g= 1", sense="minimizing")
        assert any("another model" in n for n in qplib2milp.verify(path, solution).notes) == doubted
