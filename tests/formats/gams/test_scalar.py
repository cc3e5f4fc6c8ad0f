import math
import random
import re
from math import inf

import numpy as np
import pytest

from qplib2milp.formats.read import read_problem
from qplib2milp.support.errors import InputError
from tests.formats.gams.helpers import SOLVE, bounds, from_text, rows, terms
from tests.support import data, data_files

WITH_FUNCTIONS = {"ex5_4_3", "ex6_1_2", "ex8_1_1", "st_e15"}


def test_types_bounds_and_the_folded_objective():
    problem = from_text(
        """
        Variables x1,objvar,b2
           ,i3,x4;
        Positive Variables x1; Binary Variables b2; Integer Variables i3; Negative Variables x4;
        Equations e1,e2,e3;
        e1.. -(sqr(x1) - 3*x1*b2) + 2*objvar + POWER(i3,2) =E= 1;
        e2..  - x1 + 1.5e-1*b2*
           x4 =L= -4;
        e3.. x1 =N= 0;
        x1.up = 6; i3.lo = 0.5; x4.fx = -2; x1.l = 3;
        Model m / all /; m.limrow=0;
        $if NOT '%gams.u1%' == '' $include '%gams.u1%'
        $if not set MINLP $set MINLP MINLP
        Solve m using %MINLP% maximizing objvar;
        """
    )
    assert (problem.sense, problem.objective_variable, problem.constant) == ("max", "objvar", 0.5)
    assert terms(problem)[None] == {"x1*x1": 0.5, "x1*b2": -1.5, "i3*i3": -0.5}
    assert rows(problem) == {"e2": ({"x1": -1, "b2*x4": 0.15}, "<=", -4)}
    assert bounds(problem) == {"x1": (0, 6), "b2": (0, 1), "i3": (1, inf), "x4": (-2, -2)}
    assert problem.integer.tolist() == [False, True, True, False]
    assert problem.origin.variable_lines.tolist() == [2, 2, 3, 3]
    assert problem.origin.row_lines.tolist() == [7]


@pytest.mark.parametrize(
    "rest",
    [
        "a.. z - x =g= 0; b.. x =l= 1;",
        "a.. z - x =e= 0; b.. z =l= 1;",
        "a.. z - x*z =e= 0; b.. x =l= 1;",
        "a.. z - x =e= 0; b.. x =l= 1; z.lo = 0;",
        "a.. z - x =e= 0; b.. x =l= 1; integer variable z; z.lo = -inf;",
    ],
)
def test_objective_variable_stays_where_folding_is_unsound(rest):
    problem = from_text(f"variables x, z; equations a, b; {rest}" + SOLVE)
    assert (problem.objective_variable, terms(problem)[None]) == (None, {"z": 1})
    assert problem.rows == ["a", "b"]


def test_relaxed_model_types_and_infinite_priority_drop_integrality():
    text = "binary variables a, b; variable z; equation o; o.. z =e= a + b; b.prior = inf;" + SOLVE
    assert from_text(text).integer.tolist() == [True, False]
    assert from_text(text.replace("minlp", "rmip")).integer.tolist() == [False, False]


def test_bounds_under_a_condition_that_cannot_be_known_are_refused():
    text = f"Variables x,z; Equations e; e.. z =E= x; if(uniform(0,1) > 0.5, x.up = 6;); {SOLVE}"
    with pytest.raises(InputError, match="uniform"):
        from_text(text)


def test_parameters_among_plain_terms():
    text = "scalars b1 /2/; variables x, z; equation o; o.. b1*x - z + x*pi*0 + sqr( b1 ) =e= 1;"
    problem = from_text(text + SOLVE)
    assert (terms(problem)[None], problem.constant) == ({"x": 2}, 3)


@pytest.mark.parametrize("form", ["{} - z", "-z + ({})"])
def test_sum_of_100000_terms(form):
    total = " + ".join(f"{n % 7}*x{n % 3}" for n in range(100_000))
    text = f"variables x0, x1, x2, z; equation o; o.. {form.format(total)} =e= 0;"
    expected = [sum(n % 7 for n in range(k, 100_000, 3)) for k in range(3)]
    assert from_text(text + SOLVE).cost.tolist() == expected


def test_brackets_up_to_the_limit():
    text = f"variables x, z; equation o; o.. z =e= {'1 - 1*(' * 200}x{')' * 200};"
    assert terms(from_text(text + SOLVE))[None] == {"x": 1}


def corpus_files():
    small = data_files("corpus/globallib/*.gms") + data_files("corpus/minlplib/*.gms")
    large = data_files("corpus/qplib_gms/*.gms")
    return small + [pytest.param(name, marks=pytest.mark.slow) for name in large]


def summands(expression):
    """The terms outside all brackets. Python's own parser cannot take thousands at once."""
    term = ""
    for piece in re.split(r" (?=[-+] )", " ".join(expression.split())):
        term += piece
        if term.count("(") == term.count(")"):
            yield term
            term = ""
    assert not term


@pytest.mark.parametrize("name", corpus_files())
def test_corpus_rows_equal_python_arithmetic(name):
    """Convert's expressions are Python's too, so Python can evaluate them at a random point."""
    path = data(name)
    problem, rng = read_problem(path), random.Random(0)
    x = np.array([rng.uniform(-1, 1) for _ in problem.variables])
    if path.stem in WITH_FUNCTIONS:  # within their domains
        x = 2 + abs(x) + np.arange(len(x), 0, -1)
    point = dict(zip(problem.variables, x.tolist(), strict=True), sqr=lambda v: v * v, POWER=pow)
    point |= {name: getattr(math, name) for name in ("exp", "log", "sin", "cos")}
    if problem.objective_variable:
        point[problem.objective_variable] = problem.objective(x)
    index, activity = {row: k for k, row in enumerate(problem.rows)}, problem.activities(x)[0]
    found = re.findall(r"^(e\d+)\.\.([^=]*)=(.)=([^;]*);", path.read_text(), re.MULTILINE)
    assert len(found) == len(problem.rows) + bool(problem.objective_variable)
    for row, left, relation, right in found:
        expected, side = sum(eval(part, point) for part in summands(left)), float(right)
        if row not in index:
            assert expected == pytest.approx(side, abs=1e-6)
            continue
        k = index[row]
        assert (problem.lhs[k] > -inf, problem.rhs[k] < inf) == (relation != "L", relation != "G")
        bound = problem.lhs[k] if relation == "G" else problem.rhs[k]
        assert activity[k] - bound == pytest.approx(expected - side, rel=1e-9, abs=1e-7)
