"""Our own tree against enumeration, and the row that holds its bound."""

import pytest

import qplib2milp
from qplib2milp.reformulate import prepare
from qplib2milp.search import learned
from qplib2milp.search.bounding import learner
from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.bounding.tree import Tree
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.support import budget
from qplib2milp.verification.check import evaluate
from tests.oracle import lp_problem
from tests.search.test_convex import box_problem, solution
from tests.support import DATA


@pytest.mark.parametrize("seed", range(6))
def test_a_poor_point_costs_neither_the_bound_nor_the_optimum(seed):
    problem, best = box_problem(seed, 4)
    incumbent = Incumbent(problem.sign, 1e-6)
    incumbent.offer(evaluate(problem, problem.lower))
    prover = Prover(prepare(problem).lift().result, incumbent, 0)
    (tree := Tree(prover)).grow(60)
    assert best - 1e-5 <= prover.objective(tree.bound) <= best + 0.01 * abs(best) + 1e-5
    again = Prover(prepare(problem).lift().result, incumbent, 0)
    again.model = again.model.within(*tree.hull())
    again.solve_lp()
    assert again.objective(again.bound) >= best - 1e-5


def test_the_header_says_when_a_row_holds_the_trees_bound(monkeypatch):
    """Two points in a square, as far apart as can be. By symmetry no range narrows."""
    monkeypatch.setattr(learner, "_ROUNDS", 0)
    monkeypatch.setattr(learner, "_COPIES", 0)
    rows = (
        "s: w + [ - a ^2 + 2 a * b - b ^2 - c ^2 + 2 c * d - d ^2 ] <= 0; t: a + b + c + d <= 1.5"
    )
    problem = lp_problem("w", rows, "a <= 1; b <= 1; c <= 1; d <= 1")
    milp = qplib2milp.convert(problem, relax=True)._reformulation.milp
    assert 1.25 - 1e-6 <= milp.cost @ solution(milp) <= 1.25 + 1e-4
    assert milp.header[-2].startswith("Proved: 1.25")


def test_rows_that_mislead_highs_are_left_out(monkeypatch):
    """Its presolve calls this relaxation infeasible with them. The optimum is MINLPLib's."""
    if not (file := DATA / "library/minlplib/ghg_1veh.nl.gz").exists():
        pytest.skip("the wider library is not there")
    monkeypatch.setattr(learned, "_WORK", budget.SECOND / 5)
    monkeypatch.setattr(learned, "first_point", lambda *_: None)
    milp = qplib2milp.convert(file, relax=True)._reformulation.milp
    assert milp.cost @ solution(milp) <= 7.78163
