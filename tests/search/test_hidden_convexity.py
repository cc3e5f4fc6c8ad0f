"""Convex sets that are written with quotients, powers or offsets get no binary of ours."""

from math import log, sqrt

import numpy as np
import pytest

import qplib2milp
from qplib2milp.model.options import ModelOptions
from qplib2milp.reformulate import make_plan, prepare
from qplib2milp.search.learned import reformulated
from qplib2milp.verification.check import evaluate
from tests.search.test_convex import solution

D = "(0.001 + 0.999*z)"
# Each has its objective, its rows, the lower bound of x and y, and its minimum by hand.
CONVEX = {
    "reciprocal": ("x + y", ["4/x =l= y"], 0.5, 4),
    "in the objective": ("x + 9/x + y", [], 0.5, 6.5),
    "saturation": ("x - 9*y", ["y =l= x/(1 + x)"], 0, -4),
    "hyperbola": ("x + 4*y", ["x*y =g= 4"], 0.5, 8),
    "mean": ("x + 4*y", ["x**0.3 * y**0.3 =g= 4**0.3"], 0.5, 8),
    "posynomial": ("x + y + 16*x**(-0.5) * y**(-0.5)", [], 0.5, 8 * sqrt(2)),
    "norm": ("sqrt(sqr(x - 3) + sqr(y - 4))", ["x + y =l= 1"], 0, 3 * sqrt(2)),
    "smoothed norm": ("sqrt(sqr(x - y) + 9) - 0.8*x", ["y =l= 1"], 0, 1),
    "disc's hull": (
        "z - x - y",
        [f"{D}*(sqr(x/{D} - 2) + sqr(y/{D} - 2) - 2) =l= 0.006*(1 - z)", "x =l= 6*z", "y =l= 6*z"],
        0,
        -5,
    ),
    "logarithm's hull": (
        "x - 4*y + z",
        [f"{D}*(y/{D} - log(1 + x/{D})) =l= 0", "x =l= 6*z", "y =l= 6*z"],
        0,
        4 - 4 * log(4),
    ),
}
NOT_CONVEX = {
    "below a reciprocal": ("-x - y", ["4/x =g= y"], 0.5, -6 - 2 / 3),
    "below a mean": ("-x - y", ["x**0.3 * y**0.3 =l= 4**0.3"], 0.5, -6 - 2 / 3),
    "unswitched": ("z - x", [f"sqr(x/{D})*{D} =l= 4"], 0, -1),
    "off is best": ("9*z - x", [f"{D}*exp(x/{D}) =l= 3", "x =l= 6*z"], 0, 0),
    "off is barred": ("9*z - x", [f"{D}*exp(x/{D}) =l= 3*z", "x =l= 6*z"], 0, 9 - log(3)),
}


@pytest.mark.parametrize("name", CONVEX | NOT_CONVEX)
def test_the_optimum_lies_between_the_two_milps(name, tmp_path):
    objective, rows, low, best = (CONVEX | NOT_CONVEX)[name]
    rows = [f"o =e= {objective}", *rows]
    (file := tmp_path / "m.gms").write_text(
        f"Variables x,y,o; Binary Variable z; Equations {','.join('abcd'[: len(rows)])};\n"
        + "".join(f"{label}.. {row};\n" for label, row in zip("abcd", rows, strict=False))
        + f"x.lo={low}; y.lo={low}; x.up=6; y.up=6; Model m /all/; Solve m using minlp min o;\n"
    )
    problem, own = qplib2milp.read(file), int("z" in objective)
    room = 0.02 * abs(best) + 1e-6 if name in CONVEX else np.inf
    for relax in (False, True):
        made = reformulated(prepare(problem), make_plan(ModelOptions(relax=relax)))
        values = solution(made.milp)
        if relax:
            assert -1e-6 <= best - made.milp.cost @ values / made.chain.factor <= room
        else:
            point = evaluate(problem, made.chain.back(values))
            assert point.violation <= 1e-6 and -1e-6 <= point.objective - best <= room
        assert name not in CONVEX or made.milp.binaries <= max(own, problem.integer.sum())
    result = qplib2milp.solve(problem, solver="highs", threads=1, time_limit=30)
    assert result.status == "optimal" and result.bound == pytest.approx(best, rel=2e-4, abs=1e-5)
