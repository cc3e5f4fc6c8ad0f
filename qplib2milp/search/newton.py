"""A feasible point of the model as it was written, by Newton's method from the file's own values.

It needs no bound and no rewriting. Each LP takes the shortest step that meets the rows' tangents,
or misses them least, and the step is halved until the rows themselves are missed less.
"""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.support import budget, highs
from qplib2milp.support.sparse import Bools, Floats, Linear, floats
from qplib2milp.verification.check import evaluate
from qplib2milp.verification.marginals.tangent import tangent_at

_WORK = 10 * budget.SECOND
_EXACT = 1e-10
_STEPS = 60
_PATIENCE = 5  # steps in a row that gain less than a tenth
_SHORT = 1e-4  # the cost of moving a variable by its size, against missing a row by its own
_FOUND = WeakKeyDictionary[Problem, Floats | None]()


def feasible_point(problem: Problem) -> Floats | None:
    if problem not in _FOUND:
        with budget.current().share(0.5, work=_WORK).use(), np.errstate(all="ignore"):
            _FOUND[problem] = _search(problem)
    return _FOUND[problem]


def _search(problem: Problem) -> Floats | None:
    """A variable that the file gives no value starts at 0; failing that, inside its range."""
    given = floats([problem.origin.levels.get(name, np.nan) for name in problem.variables])
    random, relaxed = np.random.default_rng(0), replace(problem, integer=problem.integer & False)
    curved = _nonlinear(problem)
    for nudge, radius, held in ((0, 10, curved | True), (0, 10, curved), (1, 3, curved)):
        room = np.minimum(problem.upper - problem.lower, 1) * random.uniform(0.2, 0.5, len(given))
        x = np.where(np.isnan(given), nudge * room, given)
        x = np.clip(x, problem.lower + nudge * room, problem.upper - nudge * room)
        x = np.where(problem.integer, np.round(x), x)
        if (found := _descend(problem, relaxed, x, radius, held)) is not None:
            return found
    return None


def _descend(
    problem: Problem, relaxed: Problem, x: Floats, radius: float, held: Bools
) -> Floats | None:
    """Those ``held`` move by at most ``radius`` times their size, and the others freely."""
    short, missed, slow = _SHORT, _missed(problem, x), 0
    bases: dict[tuple[int, int], Any] = {}
    for _ in range(_STEPS if np.isfinite(missed).all() else 0):
        if missed.max(initial=0) < 1e-3 and evaluate(problem, x).violation <= _EXACT:
            return x
        if budget.current().over or slow > _PATIENCE:
            break
        move, weight = _step(problem, relaxed, x, np.where(held, radius, np.inf), short, bases)
        before = weight @ missed
        for share in (1, 0.5, 0.25, 0.1, 0.03) if move.any() else ():
            trial = x + np.where(problem.integer, np.round(move), share * move)
            after = _missed(problem, trial := np.clip(trial, problem.lower, problem.upper))
            if weight @ after < (1 - 0.01 * share) * before:
                x, missed = trial, after
                radius = min(radius * (3 if share == 1 else 2 * share), 1e3)
                break
        else:
            radius, short = (radius / 30, short) if short < 1e-8 else (radius, short / 300)
        slow = slow + 1 if weight @ missed > 0.9 * before else 0
    return x if np.isfinite(missed).all() and evaluate(problem, x).violation <= 1e-8 else None


def _missed(problem: Problem, x: Floats) -> Floats:
    _spend(problem, 1)
    activity = problem.activities(x)[0]
    missed = np.maximum(np.maximum(problem.lhs - activity, activity - problem.rhs), 0)
    missed[[row for row, z, on in problem.extras.indicators if abs(x[z] - on) > 0.5]] = 0
    return missed if np.isfinite(problem.objective(x)) else missed + np.inf


def _spend(problem: Problem, passes: int) -> None:
    extras = problem.extras
    parts = (*extras.terms.values(), *(part for o in extras.operations for part in o.arguments))
    terms = sum(map(len, parts)) + len(extras.operations)
    budget.current().spend(passes * (len(problem.linear.row) + 100 * terms + 2000))


def _nonlinear(problem: Problem) -> Bools:
    """The variables whose steps spoil a tangent."""
    table = Monomials(problem)
    in_rows = ((table.degree > 1) & (table.line != table.goal)) | (table.line > table.goal)
    return np.isin(np.arange(table.own), table.factor[in_rows[table.term]])


def _step(
    problem: Problem,
    relaxed: Problem,
    x: Floats,
    radius: Floats,
    short: float,
    bases: dict[tuple[int, int], Any],
) -> tuple[Floats, Floats]:
    """The move, and what each row's violation weighs. Columns go up, down, or are slack.

    ``bases`` has the last LP's basis for each shape of LP.
    """
    _spend(problem, 4)
    tangent, own, rows = tangent_at(relaxed, x, feasible=False), len(x), len(problem.rows)
    (row, column, value), width = tangent.matrix, len(tangent.at)
    height = len(tangent.low) - width
    size = np.maximum(abs(tangent.at), 1)
    largest = np.maximum(np.maximum(tangent.low, -tangent.high)[:height], 1e-6)
    np.maximum.at(largest, row, abs(value) * size[column])
    whole = np.pad(problem.integer, (0, width - own))
    unit = np.where(whole, 1, size)
    value = value * unit[column] / largest[row]
    slack = Linear.of(np.arange(rows), 2 * width + np.arange(2 * rows).reshape(2, -1), [[1], [-1]])
    matrix = Linear.join([Linear(row, column, value), Linear(row, width + column, -value), slack])
    reach = np.maximum(np.r_[tangent.high[height:], -tangent.low[height:]], 0) / np.tile(unit, 2)
    radius = np.pad(radius, (0, width - own), constant_values=np.inf)
    reach = np.minimum(reach, np.tile(np.where(whole, np.floor(radius * size), radius), 2))
    held = np.tile(np.isfinite(radius), 2)
    # HiGHS's tolerances are absolute, so a short step is solved for in its own units.
    sides = np.array([tangent.low, tangent.high])[:, :height] / largest
    near = np.clip(np.maximum(sides[0], -sides[1]).max(initial=0) * 1e3, 1e-6, 1)
    reach[np.tile(whole, 2) & (near < 1)] = 0
    lp = highs.load(
        np.r_[short * np.where(held, 1, 1e-4), np.ones(2 * rows)] / short**0.5,
        (np.zeros(2 * (width + rows)), np.r_[reach / near, np.full(2 * rows, np.inf)]),
        (sides[0] / near, sides[1] / near),
        matrix.merged(),
        np.pad(np.tile(whole, 2) & (reach > 0), (0, 2 * rows)),
        threads=1,
        mip_max_nodes=20,
        mip_rel_gap=0.05,
    )
    if (height, width) in bases:
        lp.setBasis(bases[height, width])
    if not np.isfinite(value).all() or (found := highs.point(lp, limited=True)) is None:
        return 0 * x, 1 / largest[:rows]
    if (basis := lp.getBasis()).valid:
        bases[height, width] = basis
    return (near * unit * (found[:width] - found[width : 2 * width]))[:own], 1 / largest[:rows]
