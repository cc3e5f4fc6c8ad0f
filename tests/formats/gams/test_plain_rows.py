"""Many plain rows are read as arrays. That gives what reading them one by one gives."""

import random

import numpy as np
import pytest

from qplib2milp.formats.gams import generation
from qplib2milp.formats.gams.reader import read
from qplib2milp.model.options import ReadOptions
from qplib2milp.support.errors import InputError
from qplib2milp.support.limits import Limits

NAMES = ["x1", "X2", "e", "xe", "x1e", "_y", "a_long_name_of_more_than_8", "E5"]
NUMBERS = ["2", "0", "3.", ".5", "1e-3", "2.5E+2", "1.e-2", "7e2", "0.1"]


def model(rows):
    names = ", ".join(f"r{i}" for i in range(len(rows)))
    body = "".join(f"r{i}.. {row};\n" for i, row in enumerate(rows))
    return (
        f"Variables z, {', '.join(NAMES)};\nScalar p /4/;\nEquations {names}, goal;\n{body}"
        "goal.. z =E= x1;\nModel m /all/;\nSolve m using minlp minimizing z;\n"
    )


def random_row(rng):
    def term():
        factors = rng.sample(NAMES, rng.choice([1, 1, 1, 2, 2] * 6 + [0, 3]))
        if len(factors) == 1 and rng.random() < 0.2:
            factors = [rng.choice(["sqr({})", "sqr( {} )", "p*{}"]).format(*factors)]
        factors += rng.sample(NUMBERS, rng.choice([0, 1] * 9 + [2]) if factors else 1)
        return rng.choice(["*", " * "]).join(rng.sample(factors, len(factors)))

    signs = [rng.choice(["+", "-", " + ", " - ", "\n  - "]) for _ in range(rng.randint(1, 4))]
    text = "".join(sign + term() for sign in signs).removeprefix("+")
    return f"{text} + xe*E5 ={rng.choice('ELGe')}= {rng.choice(['', '-'])}{rng.choice(NUMBERS)}"


@pytest.mark.parametrize("seed", range(3))
def test_rows_of_any_spelling(seed, monkeypatch):
    rng = random.Random(seed)
    text = model([random_row(rng) for _ in range(500)])
    together = read(text, "m.gms", ReadOptions())
    monkeypatch.setattr(generation, "_MANY", len(text))
    singly = read(text, "m.gms", ReadOptions())
    assert (together.variables, together.rows) == (singly.variables, singly.rows)
    assert together.extras == singly.extras
    for field in ("lhs", "rhs", "linear", "quadratic"):
        np.testing.assert_array_equal(getattr(together, field), getattr(singly, field))
    np.testing.assert_array_equal(together.origin.row_lines, singly.origin.row_lines)


def test_a_minus_after_an_e_is_an_exponent_only_in_a_number():
    problem = read(model(["2e-1*x1e-3*e-xe =L= 1"] * 400), "m.gms", ReadOptions())
    _, column, value = problem.linear.take(problem.linear.row == 399)
    found = {problem.variables[j]: v for j, v in zip(column, value, strict=True)}
    assert found == {"x1e": 0.2, "e": -3, "xe": -1}


@pytest.mark.parametrize(
    ("row", "limits", "cause"),
    [
        ("x1 + x9 =E= 1", Limits(), "x9 is not declared"),
        ("1e999*x1 =E= 1", Limits(), "too large"),
        ("2 + 3 =E= 1", Limits(), "cannot hold"),
        ("x1 + X2 + e =E= 1", Limits(max_nonzeros=801), "nonzeros"),
    ],
)
def test_a_fault_among_many_rows_has_its_line(row, limits, cause):
    rows = ["3.25*x1 + 4.75*X2 =L= 1"] * 400
    with pytest.raises(InputError, match=cause) as error:
        read(model([*rows, row, *rows]), "m.gms", ReadOptions(limits=limits))
    assert error.value.line == 404
