"""solve --best, --start and --seed, and verify --polish."""

import json
import signal
import subprocess
import sys

import pytest

import qplib2milp
from qplib2milp.search import registry
from tests.oracle import lp_problem
from tests.support import INSTANCES, data, package, program, run

HAVERLY = INSTANCES / "haverly.json"
REFINERY = INSTANCES / "refinery.json"


def best(source, **options):
    return qplib2milp.solve(source, best=True, **{"solver": "highs", "time_limit": 200} | options)


@pytest.mark.parametrize(
    ("path", "optimum"),
    [
        ("network_json/adhya1.json", 549.80305),
        ("network_json/adhya4.json", 877.64574),
        ("network_json/rt2.json", 4391.8259),
        ("minlplib/wastewater02m1.gms", 130.7025443),  # recycles, and bounds of 1e6
        ("minlplib/ex2_1_1.gms", -17),  # concave squares
        ("minlplib/tln2.gms", 5.3),  # integers
    ],
)
def test_highs_alone_proves_the_published_optimum(path, optimum):
    result = best(data(f"corpus/{path}"))
    assert (result.status, result.proved_by) == ("optimal", "highs")
    assert result.objective == pytest.approx(optimum, rel=1e-4)
    assert result.gap <= 1e-4
    assert result.max_violation <= 1e-9
    low, high = sorted([result.objective, result.bound])
    assert low - 1e-7 * abs(optimum) <= optimum <= high + 1e-7 * abs(optimum)


def test_scip_proves_what_our_relaxations_cannot(monkeypatch):
    package("pyscipopt")
    monkeypatch.setattr(registry.BranchAndBound, "ready", lambda _: False)
    result = best(data("corpus/minlplib/ex9_2_2.gms"), solver=None)
    assert (result.status, result.proved_by) == ("optimal", "scip")
    assert result.objective == pytest.approx(100, rel=1e-4)


def test_another_milp_solver_takes_the_relaxations(monkeypatch):
    program("cbc")
    monkeypatch.setattr(registry.BranchAndBound, "ready", lambda _: False)
    result = best(data("corpus/minlplib/ex2_1_1.gms"), solver="cbc")
    assert (result.status, result.proved_by) == ("optimal", "cbc")
    assert result.bound == pytest.approx(-17, rel=1e-4)


def test_squares_of_free_variables():
    result = best(lp_problem("2 x + 6 y + [ - 2 x ^ 2 - 2 y ^ 2 ] / 2", "c: x + y <= 9", "x free"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(10, rel=1e-6))


def test_infeasible_and_unbounded():
    result = best(lp_problem("x", "a: [ x * y ] >= 5; b: x + y <= 4; c: z <= 9", "x <= 4; y <= 4"))
    assert (result.status, result.conflict, result.values) == ("infeasible", ["a", "b"], None)
    problem = lp_problem("z + x + y", "c: [ x * y ] - z <= 0", "x <= 1; y <= 1")
    assert best(problem).status == "unbounded"


def test_a_target_gap_ends_it_early_and_no_time_gives_no_point():
    assert best(data("corpus/minlplib/nous1.gms"), target_gap=1).status == "optimal"
    assert best(HAVERLY, time_limit=0).status == "no_point_found"


def test_wrong_options():
    with pytest.raises(qplib2milp.Error, match="drop --relax"):
        best(HAVERLY, relax=True)
    with pytest.raises(qplib2milp.Error, match="seed"):
        best(HAVERLY, seed=-1)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_progress_comes_and_ctrl_c_keeps_the_point():
    path = data("corpus/minlplib/wastewater12m1.gms")
    command = [sys.executable, "-m", "qplib2milp", "solve", path, "--best", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as p:
        line = next(line for line in p.stderr if ", gap " in line)
        p.send_signal(signal.SIGINT)
        result = json.loads(p.communicate()[0])
    shown = float(line.split("point ")[1].split(",")[0])
    assert (p.returncode, result["status"], result["notes"][-1]) == (0, "feasible", "interrupted")
    assert result["objective"] <= shown * (1 + 1e-4)
    assert qplib2milp.verify(path, result["values"]).feasible


def test_only_an_open_gap_brings_the_hint():
    assert "--best" in run("solve", REFINERY, "--model", "tight").stdout.splitlines()[-1]
    assert "--best" not in run("solve", HAVERLY, "--bound").stdout


def test_a_plain_result_has_the_lp_bound_of_its_milp(tmp_path):
    result = qplib2milp.solve(HAVERLY, model="sb")
    qplib2milp.convert(HAVERLY, tmp_path / "m.lp", model="sb")
    highs = package("highspy").Highs()
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    assert result.lp_bound == pytest.approx(highs.getObjectiveValue())
    assert result.lp_bound > result.objective + 1
    assert (result.proved_by, result.seconds > 0, result.nodes >= 0) == (None, True, True)


def test_a_start_is_never_lost():
    optimum = best(REFINERY)
    assert qplib2milp.solve(REFINERY, n=2).objective < optimum.objective - 1
    result = qplib2milp.solve(REFINERY, n=2, start=optimum.values)
    assert result.objective == pytest.approx(optimum.objective)
    assert any("--anchor" in note for note in result.notes)
    rounded = {name: round(value, 2) for name, value in optimum.values.items()}
    result = qplib2milp.solve(REFINERY, n=2, start=rounded)
    assert result.objective == pytest.approx(optimum.objective, rel=0.01)
    assert any("repaired" in note for note in result.notes)


def test_verify_polishes_a_point_of_the_grid_and_repairs_a_rounded_one():
    path = data("corpus/alfaki/RT2.gms")
    on_grid = qplib2milp.solve(path, model="sb-ft")
    assert on_grid.objective < 4330
    rounded = {name: round(value, 2) for name, value in on_grid.values.items()}
    assert not qplib2milp.verify(path, rounded).feasible
    for values in (on_grid.values, rounded):
        found = qplib2milp.verify(path, values, polish=True)
        assert found.objective == pytest.approx(4391.826, abs=1e-3)
        assert qplib2milp.verify(path, found.values).feasible


def test_a_factor_without_a_bound_is_not_given_one():
    """With y = 0, x falls without limit."""
    problem = lp_problem("- x + [ 2 x * y ] / 2", "c: x + y <= 1", "-inf <= x <= 1; y <= 2")
    result = best(problem, time_limit=2)
    assert (result.bound, result.status in ("feasible", "unbounded")) == (None, True)
    assert not any("beaten" in note for note in result.notes)


def test_an_unknown_option_is_an_error_however_soon_the_gap_closes():
    with pytest.raises(qplib2milp.Error, match="foo"):
        best(HAVERLY, solver_options={"foo": 1})
