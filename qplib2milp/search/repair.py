"""A solver's point of a MILP, or a user's, becomes a checked point of the quadratic problem."""

from dataclasses import replace

import numpy as np

from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.reformulate import Prepared, Reformulation
from qplib2milp.search.local.slp import EXACT, Slp
from qplib2milp.support import highs
from qplib2milp.support.sparse import Floats, Linear
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import evaluate, tidy

_HAIR = 1e-7


def from_milp(reformulation: Reformulation, values: Floats) -> Candidate:
    """The point that the chain gives back, feasible or not."""
    problem = reformulation.prepared.quadratic
    return evaluate(problem, tidy(problem, reformulation.steps.back(values)))


def repaired(
    reformulation: Reformulation, values: Floats, seconds: float, tolerance: float
) -> Candidate:
    """As ``from_milp``; but where that violates anything, round the binaries and solve again.

    A binary at 0.999999 times a large bound can leave a product visibly wrong.
    """
    milp, point = reformulation.milp, from_milp(reformulation, values)
    if point.violation <= EXACT:
        return point
    lower, upper = (np.where(milp.integer, np.round(values), b) for b in (milp.lower, milp.upper))
    again = reformulation.discretize.complete(
        lower, upper, time_limit=max(seconds, 1.0), primal_feasibility_tolerance=EXACT
    )
    if again is None:
        return point
    cleaner = from_milp(reformulation, again)
    # Rounded data can miss a limit by a hair at a grid value, and then only no flow is clean.
    moved = abs(cleaner.objective - point.objective) > 1e-4 * abs(point.objective)
    if point.violation <= tolerance and moved:
        return point
    return min(point, cleaner, key=lambda each: each.violation)


def repaired_point(prepared: Prepared, x: Floats, tolerance: float) -> Candidate | None:
    """The quadratic problem's point for a user's: as it is if it is feasible, or else repaired."""
    problem, rewritten = prepared.off_poles().quadratic, prepared.rewriting.forward(x)
    if rewritten is None:
        rewritten = np.pad(x, (0, len(problem.variables)))[: len(problem.variables)]
    given = evaluate(problem, np.nan_to_num(rewritten, posinf=0, neginf=0))
    return given if given.violation <= tolerance else repair(problem, given.x, tolerance)


def repair(problem: Problem, x: Floats, tolerance: float) -> Candidate | None:
    """The integers change only if no point is found with them as they are."""
    given = evaluate(problem, tidy(problem, x))
    if given.violation <= min(EXACT, tolerance):
        return given
    start = np.pad(given.x, (0, 2 * len(x)))
    slp = Slp(_nearest(problem, given.x), np.maximum(abs(start), 1))
    for radius, free in ((0.01, False), (0.3, False), (0.3, True), (3.0, True)):
        if free and problem.integer.any():
            reach = np.where(slp.factor, np.ceil(radius * slp.size), np.inf)
            lp = slp.tangent(start, reach, slp.curved, slp.prices(start, 1e3))
            if (found := highs.point(lp.load(mip_max_nodes=1000), limited=True)) is not None:
                start = found[: len(start)]
        end = slp.run(start, radius=radius, price=1e3)
        point = evaluate(problem, end.x[: len(x)])
        if point.violation <= min(tolerance, given.violation):
            return point
    return given if given.violation <= tolerance else None


def inside(problem: Problem, point: Candidate) -> Candidate:
    """The point, clear of the large curved rows that it misses by a hair.

    The check lets that pass as a share of the row's size, but a solver's tolerance is absolute.
    """
    activity, curved = problem.activities(point.x)[0], np.zeros(len(problem.rows) + 1, dtype=bool)
    curved[problem.quadratic.row] = True
    missed = np.array([problem.lhs - activity, activity - problem.rhs])
    missed = np.where((missed > _HAIR) & curved[:-1] & (problem.lhs < problem.rhs), missed, 0)
    if not missed.any():
        return point
    lhs, rhs = problem.lhs + 30 * missed[0], problem.rhs - 30 * missed[1]
    moved = repair(replace(problem, lhs=lhs, rhs=rhs, written=None, units=None), point.x, EXACT)
    if moved is None or (moved := evaluate(problem, moved.x)).violation > point.violation:
        return point
    return moved if abs(moved.objective - point.objective) <= 1e-5 * abs(point.objective) else point


def _nearest(problem: Problem, x: Floats) -> Problem:
    """The problem of a feasible point near x, by the sum of relative moves, which follow x."""
    count, each = len(x), np.arange(len(x))
    rows = len(problem.rows) + each
    moves = [Linear.of(rows, each + k * count, sign) for k, sign in enumerate((1.0, -1.0, 1.0))]
    names = [f"{way} {name}" for way in ("up", "down") for name in problem.variables]
    return replace(
        problem,
        sense="min",
        variables=[*problem.variables, *names],
        lower=np.pad(problem.lower, (0, 2 * count)),
        upper=np.pad(problem.upper, (0, 2 * count), constant_values=np.inf),
        integer=np.pad(problem.integer, (0, 2 * count)),
        cost=np.r_[np.zeros(count), np.tile(1 / np.maximum(abs(x), 1), 2)],
        constant=0.0,
        rows=[*problem.rows, *names[:count]],
        lhs=np.r_[problem.lhs, x],
        rhs=np.r_[problem.rhs, x],
        linear=Linear.join([problem.linear, *moves]).merged(),
        quadratic=problem.quadratic.take(problem.quadratic.row != OBJECTIVE),
        network=None,
    )
