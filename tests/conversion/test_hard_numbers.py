"""Small models whose numbers are hard on a solver, each with an optimum known by hand."""

import numpy as np
import pytest

import qplib2milp
from qplib2milp.reformulate.scaling import unheld
from qplib2milp.search.bounding import learner
from tests.support import package

THIN = """Minimize
 obj: -0.5 y + 2 x - 7 n + 5 w + 5 b + [ y * n + 3 y * w ] / 2
Subject To
 r0: -0.5 x - 7 n + [ 3 w * b + x * b ] = 12
 r1: 2 x + 2 b + [ -2 x * y + 0.5 w * n ] <= -4
 r2: -3 b - 7 y + 5 w <= 50
Bounds
 -5 <= x <= 8
 0 <= y <= 1e6
 -3 <= n <= 4
 0 <= b <= 1
General
 n b
End
"""


pytestmark = pytest.mark.usefixtures("here")


def boxed(folder, objective, reach):
    (file := folder / "boxed.gms").write_text(
        f"Variables x,y,z;\nEquations o,g;\no.. z =e= {objective};\ng.. x-y =l= 1;\n"
        f"x.lo=-{reach}; x.up={reach}; y.lo=-{reach}; y.up={reach};\n"
        "Model m /all/;\nSolve m using nlp minimizing z;\n"
    )
    return file


def stock_optimum(file):
    solver = package("highspy").Highs()
    solver.silent()
    solver.readModel(file)
    solver.run()
    solver.resetGlobalScheduler(True)
    assert solver.getModelStatus().name == "kOptimal"
    return solver.getObjectiveValue()


def test_refining_ends_after_its_rounds(tmp_path, monkeypatch):
    runs, run = [], learner.run
    monkeypatch.setattr(learner, "run", lambda solver: runs.append(solver) or run(solver))
    monkeypatch.setattr(learner, "_ROUNDS", 10)
    monkeypatch.setattr("qplib2milp.search.learned.looks_empty", lambda _: False)
    monkeypatch.setattr(learner.Tree, "open", False)
    qplib2milp.convert(boxed(tmp_path, "x*x+2.000001*x*y+y*y", 3000), "m.lp", relax=True)
    assert len(runs) == 10
    assert stock_optimum("m.lp") <= -9


def test_thin_ranges_do_not_make_a_relaxation_empty(tmp_path):
    (file := tmp_path / "thin.lp").write_text(THIN)
    qplib2milp.convert(file, "m.lp", relax=True)
    assert stock_optimum("m.lp") == pytest.approx(-1499978, rel=1e-4)


@pytest.mark.parametrize(("model", "error"), [("nmdt", 4), ("d-nmdt", 0.25), ("piecewise", 4)])
def test_a_relaxation_keeps_its_large_rows(tmp_path, model, error):
    made = qplib2milp.convert(boxed(tmp_path, "sqr(x-y)-1e-7*sqr(y)", 1e4), "m.lp", model=model)
    assert not any("does without" in note for note in made.notes)
    assert -10 - error * 2e4**2 / 64 * 1.01 <= stock_optimum("m.lp") <= -10


def test_a_dropped_row_leaves_its_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(unheld, "_BAND", (np.inf, 1e6))
    made = qplib2milp.convert(boxed(tmp_path, "sqr(x-y)-1e-7*sqr(y)", 1e4), "m.lp", model="nmdt")
    assert any("does without" in note for note in made.notes)
    assert stock_optimum("m.lp") <= -10


def test_the_start_is_as_good_as_the_anchor(tmp_path):
    made = qplib2milp.convert(boxed(tmp_path, "sqrt(x*x+2.1*x*y+y*y+5)", 5), "m.lp")
    start = float((tmp_path / "m.start.sol").read_text().split()[1])
    assert (made.anchor_objective, start) == pytest.approx((2.5**0.5, 2.5**0.5))
