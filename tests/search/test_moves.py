"""The parts of the search for integers, each against brute force or a known structure."""

import itertools

import numpy as np
import pytest

import qplib2milp
from qplib2milp.reformulate import prepare
from qplib2milp.search import registry
from qplib2milp.search.local.milps import dive
from qplib2milp.search.local.parts import Parts
from qplib2milp.search.local.reduced import Reduced, settled
from qplib2milp.search.local_search import first_point
from qplib2milp.search.lp import Lp, run
from qplib2milp.support.sparse import Linear, ints
from tests.oracle import lp_problem


def random_lp(random, integer):
    dense = random.integers(-2, 3, (7, 6)) * (random.random((7, 6)) < 0.35)
    row, column = np.nonzero(dense)
    lower, rhs = np.zeros(6), random.integers(-1, 4, 7) + 0.0
    lhs = np.where(random.random(7) < 0.2, rhs, -np.inf)
    matrix = Linear.of(row, column, dense[row, column])
    upper = random.integers(0, 3, 6) + 0.0
    return Lp(random.normal(size=6), lower, upper, np.full(6, integer), lhs, rhs, matrix)


def test_a_reduced_lp_has_the_whole_ones_optimum():
    random, solved = np.random.default_rng(0), 0
    for _ in range(200):
        lp = random_lp(random, False)
        optimal = run(whole := lp.load()) == "Optimal"
        found = settled(lp, np.ones(7, dtype=bool))
        status, x, _ = Reduced(lp.matrix, *found, ints([])).solve(lp, None) if found else [None] * 3
        assert (status == "Optimal") == optimal
        if optimal:
            assert lp.cost @ x == pytest.approx(whole.getObjectiveValue(), abs=1e-7)
            assert lp.excess(x).max() < 1e-7
            solved += 1
    assert solved > 20


def test_a_dive_brackets_the_optimum():
    random, ended = np.random.default_rng(1), 0
    for _ in range(200):
        lp = random_lp(random, True)
        if (ends := dive(lp, random, 0)) and np.allclose(ends[1], np.round(ends[1])):
            every = map(np.array, itertools.product(*(range(int(u) + 1) for u in lp.upper)))
            least = min(lp.cost @ x for x in every if not lp.excess(x).any())
            assert lp.cost @ ends[0] - 1e-7 <= least <= lp.cost @ ends[1] + 1e-7
            ended += 1
    assert ended > 20


def test_the_periods_are_found_from_shuffled_rows():
    random = np.random.default_rng(2)
    rows = [
        f"s{k}_{t + 1} - s{k}_{t} + f{k}_{t} - f{(k + 1) % 3}_{t} = 0"
        for t in range(12)
        for k in range(3)
    ]
    problem = lp_problem("s0_0", "; ".join(random.permutation(rows)), "s0_0 <= 1")
    order = Parts(problem, np.ones(len(problem.variables), dtype=bool), random).order
    periods = [int(name.partition("_")[2]) for name in problem.variables]
    assert abs(np.corrcoef(order, periods)[0, 1]) > 0.98


def test_a_plant_whose_relaxation_chooses_integers_without_a_point(tmp_path):
    """Each x·y = 1 with x + y <= 1.9 is possible for the envelopes alone, so every z must be 1."""
    each, path = range(8), tmp_path / "pairs.lp"
    rows = (f"p{k}: [ x{k} * y{k} ] = 1\n s{k}: x{k} + y{k} - z{k} <= 1.9\n" for k in each)
    bounds = (f"x{k} <= 2\n y{k} <= 2\n" for k in each)
    whole = [f"z{k}" for k in each]
    path.write_text(
        f"min\n {' + '.join(whole)}\nst\n{''.join(rows)}bounds\n{''.join(bounds)}"
        f"binary\n {' '.join(whole)}\nend\n"
    )
    assert first_point(prepare(qplib2milp.read(path))).objective == pytest.approx(8)


def test_solve_finds_a_point_where_a_bound_is_missing_and_proves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_LONG", 1)
    path = tmp_path / "open.gms"
    path.write_text(
        "variables x, z; binary variable b; equations cost, need;\n"
        "cost.. z =e= abs(x - 3) + 2 * b - abs(x) / 2; need.. x * b =g= 5;\n"
        "model m /all/; solve m using minlp minimizing z;\n"
    )
    assert prepare(qplib2milp.read(path)).refusal is not None
    result = qplib2milp.solve(path, solver="highs", threads=1)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objective == pytest.approx(1.5)
