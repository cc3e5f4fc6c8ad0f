"""Convex parts, dense problems and the learned relaxation, against enumeration."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import qplib2milp
from qplib2milp.detect.convexity import convex_parts, sum_of_squares
from qplib2milp.model.options import ModelOptions
from qplib2milp.reformulate import make_plan, prepare
from qplib2milp.reformulate.convex.step import Polyhedral
from qplib2milp.reformulate.lifted_points import extend
from qplib2milp.search.bounding.convex import ConvexParts
from qplib2milp.search.bounding.dense import Triangles
from qplib2milp.search.bounding.prover import lp_bound
from qplib2milp.search.learned import reformulated
from qplib2milp.search.lifted import lifted
from qplib2milp.support import highs
from qplib2milp.verification.check import evaluate
from tests.oracle import brute_force, grids_of, lp_problem, optimum, random_problem
from tests.support import INSTANCES

# Each with its maximum, by hand.
CONVEX = {
    "squares": (
        "1.1 x + 0.7 y + [ - 2 x ^2 - 2 y ^2 ] / 2",
        "s: x + y <= 1.5",
        "x <= 1; y <= 1",
        0.425,
    ),
    "cross": ("x + y", "s: [ x ^2 + x * y + y ^2 ] <= 3", "x <= 5; y <= 5", 2),
    "singular": ("2 x - y", "s: [ - x ^2 + 2 x * y - y ^2 ] >= -1", "x <= 5; y <= 3", 5),
    "cone": ("3 x + 4 y", "s: [ x ^2 + y ^2 - t ^2 ] <= 0", "x <= 5; y <= 5; t <= 2", 10),
    "rotated": ("x", "s: [ x ^2 - t * z ] <= 0; u: t + 4 z <= 4", "x <= 9; t <= 9; z <= 9", 1),
}


def learned(problem):
    return reformulated(prepare(problem), make_plan(ModelOptions(model="learned")))


def solution(milp):
    sides = (milp.lower, milp.upper), (milp.lhs, milp.rhs)
    return highs.point(highs.load(milp.sign * milp.cost, *sides, milp.matrix, milp.integer))


def box_problem(seed, size):
    """A dense quadratic on a box, and its maximum: the best stationary point of any face."""
    random = np.random.default_rng(seed)
    q, c = np.triu(random.integers(-9, 10, (size, size))), random.integers(-9, 10, size)
    low = random.integers(-2, 1, size) * (seed % 2)
    high, full = low + 1 + random.integers(0, 3, size) * (seed % 2), q + q.T
    best = -np.inf
    for face in map(np.array, itertools.product(range(3), repeat=size)):
        x, free = np.choose(face, [low, high, 0.0]), face == 2
        if abs(np.linalg.det(inner := full[np.ix_(free, free)])) > 1e-9:
            x[free] = np.linalg.solve(inner, -(c + full @ x)[free])
            if ((low <= x) & (x <= high)).all():
                best = max(best, c @ x + x @ q @ x)
    linear = " ".join(f"{value:+} x{j}" for j, value in enumerate(c))
    products = " ".join(f"{2 * q[i, j]:+} x{i} * x{j}" for i, j in np.argwhere(q))
    bounds = ";".join(f"{low[j]} <= x{j} <= {high[j]}" for j in range(size))
    return lp_problem(f"{linear} + [ {products} ] / 2", "s: u <= 1", bounds), best


def is_semidefinite(matrix):
    rest = [[Fraction(int(value)) for value in line] for line in matrix]
    for k, line in enumerate(rest):
        if line[k] < 0 or (line[k] == 0 and any(line[k:])):
            return False
        for other in rest[k + 1 :] if line[k] else ():
            other[:] = [a - other[k] / line[k] * b for a, b in zip(other, line, strict=True)]
    return True


def test_squares_are_found_just_where_exact_arithmetic_finds_them():
    random, found = np.random.default_rng(0), 0
    for _ in range(300):
        size = random.integers(2, 7)
        factor = random.integers(-3, 4, (size, random.integers(1, size + 2)))
        matrix = 10**9 * factor @ factor.T
        matrix[0, 0] -= random.integers(2)
        squares = sum_of_squares(np.arange(size), matrix.astype(float))
        assert bool(squares) == (is_semidefinite(matrix) and matrix.diagonal().all())
        again = np.zeros((size, size))
        for coefficient, columns, values, _ in squares:
            again[np.ix_(columns, columns)] += coefficient * np.outer(values, values)
        assert not squares or abs(again - matrix).max() < 1e-2
        found += bool(squares)
    assert 100 < found < 250


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        ("[ x ^2 + y ^2 ] >= 1", "x <= 1"),
        ("[ x ^2 + y ^2 ] = 1", "x <= 1"),
        ("[ x ^2 + 2.000001 x * y + y ^2 ] <= 1", "x <= 1"),
    ],
)
def test_what_is_not_convex(row, bounds):
    assert convex_parts(lp_problem("x + y", f"s: {row}", bounds)) == []


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        ("[ x ^2 - y ^2 ] <= 0", "-1 <= y <= 1"),
        ("[ x ^2 - y ^2 ] <= 1", "y <= 1"),
        ("- x + [ x ^2 - y ^2 ] <= 0", "y <= 1"),
    ],
)
def test_what_is_no_cone(row, bounds):
    assert [part.cone for part in convex_parts(lp_problem("x + y", f"s: {row}", bounds))] == [None]


@pytest.mark.parametrize("name", CONVEX)
def test_chords_and_tangents_lie_on_their_sides(name):
    *text, best = CONVEX[name]
    problem, plan = lp_problem(*text), make_plan(ModelOptions())
    structure, random = prepare(problem).lift().result, np.random.default_rng(1)
    chords, tangents = (Polyhedral.apply(structure, replace(plan, relax=r), None) for r in (0, 1))
    assert not len(chords.result.quadratic.row)
    inside = 0
    for x in random.uniform(problem.lower, problem.upper, (300, len(problem.lower))) * 0.25:
        feasible = evaluate(problem, x).violation <= 1e-9
        below, above = (evaluate(step.result, step.forward(x)) for step in (chords, tangents))
        assert (below.violation <= 1e-9) <= feasible <= (above.violation <= 1e-9)
        assert below.objective - 1e-9 <= problem.objective(x) <= above.objective + 1e-9
        inside += below.violation <= 1e-9
    assert inside > 10
    milp = learned(problem).milp
    assert not milp.binaries
    assert best - 1e-6 <= optimum(milp) <= best * (1 + 1e-4)


@pytest.mark.parametrize("name", CONVEX)
def test_a_convex_model_takes_no_binary(name):
    *text, best = CONVEX[name]
    problem = lp_problem(*text)
    for options, low, high in (
        ({}, 1 - 1e-4, 1 + 1e-5),
        ({"model": "tight"}, 0.97, 1 + 1e-5),
        ({"model": "tight", "relax": True}, 1 - 1e-6, 1.03),
    ):
        milp = qplib2milp.convert(problem, **options)._reformulation.milp
        assert (milp.binaries, milp.kind) == (0, "relaxation" if high > 1.01 else "restriction")
        assert low * best <= optimum(milp) <= high * best
        values = dict(zip(milp.columns.astype(str).tolist(), solution(milp), strict=True))
        assert qplib2milp.verify(problem, values).feasible or "relax" in options
    assert qplib2milp.convert(problem, model="sb").binaries


def test_a_switched_square_gets_its_perspective():
    """max 4x − 3z − x², whose LP would otherwise take z = x/10."""
    problem = lp_problem("4 x - 3 z + [ - 2 x ^2 ] / 2", "s: x - 10 z <= 0", "x <= 10", "Binary;z")
    milp = qplib2milp.convert(problem, model="tight", relax=True)._reformulation.milp
    assert 1 - 1e-6 <= optimum(milp) <= optimum(milp, integers=False) + 1e-9 <= 1.02


def test_triangles_cut_off_a_relaxed_point_and_no_true_one():
    structure = prepare(box_problem(1, 5)[0]).lift().result
    lp, (w, x, y) = lifted(structure, every_side=False).lp, structure.products
    random = np.random.default_rng(0)
    wrong = random.uniform(lp.lower, lp.upper)
    lhs, matrix = Triangles(structure.products).separating(lp, wrong, 100)
    assert len(lhs) > 5
    assert (matrix.times(wrong, len(lhs)) < lhs).all()
    for _ in range(200):
        point = lp.lower + (lp.upper - lp.lower) * random.choice([0, 0.4, 1], len(lp.lower))
        point[w] = point[x] * point[y]
        assert (matrix.times(point, len(lhs)) >= lhs - 1e-9).all()


@pytest.mark.parametrize("seed", range(6))
def test_a_dense_problem_keeps_its_optimum(seed):
    problem, best = box_problem(seed, 6)
    assert best - 1e-6 <= optimum(learned(problem).milp) <= best + 1e-3 * abs(best)


@pytest.mark.parametrize("seed", range(6))
def test_the_learned_relaxation_cuts_off_no_point_of_a_grid(seed):
    problem, _ = random_problem(seed, steps := np.linspace(0, 1, 5))
    known = brute_force(problem, grids_of(problem, steps))
    assert problem.sign * (optimum(learned(problem).milp) - known) <= 1e-6 * (1 + abs(known))


def test_relax_writes_the_learned_relaxation(tmp_path):
    files = [tmp_path / "a.lp", tmp_path / "b.lp"]
    for file in files:
        made = qplib2milp.convert(INSTANCES / "haverly.lp", file, relax=True)
    text, milp = files[0].read_text(), made._reformulation.milp
    assert text == files[1].read_text()
    assert "Options: --model learned" in text
    assert "Cutoff: 400" in text
    values = dict(zip(milp.columns.astype(str).tolist(), solution(milp), strict=True))
    checked = qplib2milp.verify(INSTANCES / "haverly.lp", values, milp=files[0])
    assert checked.objective == pytest.approx(400, rel=1e-4)


def test_a_shift_tightens_a_dense_block_and_keeps_its_points():
    random, size = np.random.default_rng(0), 36
    pairs = [(i, j) for i in range(size) for j in range(i + i % 2, size)]
    products = " ".join(
        f"{random.integers(1, 9) * random.choice([-2, 2]):+} x{i} * x{j}" for i, j in pairs
    )
    bounds = ";".join(f"{-1 - j % 2} <= x{j} <= {1 + j % 3}" for j in range(size))
    structure = (
        prepare(lp_problem(f"x0 + [ {products} ] / 2", "s: x0 + x1 <= 9", bounds)).lift().result
    )
    plain = lifted(structure, every_side=False)
    model, squares = ConvexParts.of(structure).added_to(plain)
    assert lp_bound(model)[1] > 0.8 * lp_bound(plain)[1]
    lp, problem = model.lp, structure.problem
    for _ in range(50):
        own = problem.lower + (problem.upper - problem.lower) * random.choice([0, 0.5, 1], size)
        x = squares.at(own)[0]
        point = np.r_[extend(structure, own), squares.weight * x * x, x[squares.sums]]
        assert (lp.matrix.times(point, len(lp.lhs)) >= lp.lhs - 1e-7).all()


def test_rows_share_a_square():
    problem = lp_problem("x + y", "a: [ x ^2 + 4 y ^2 ] <= 5; b: [ 4 x ^2 + y ^2 ] <= 5", "x <= 3")
    milp = qplib2milp.convert(problem, model="tight")._reformulation.milp
    assert len(milp.columns) == 4
    assert 1.999 <= optimum(milp) <= 2 + 1e-6
