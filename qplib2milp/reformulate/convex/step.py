"""Σ c·x² in a row or the objective   ==>   Σ c·y,   with y above the chords or the tangents of x²

The result is linear in those parts, so their variables stay off the grid. Its columns do not
depend on the breakpoints, and so neither does the way back.
"""

from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.bounds.engine import Engine
from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.detect.convexity import ConvexPart, convex_parts
from qplib2milp.model.milp import Kind
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate.chain import Reduction
from qplib2milp.reformulate.convex.squares import WIDEST, Squares
from qplib2milp.reformulate.plan import Plan
from qplib2milp.support.names import prefix
from qplib2milp.support.sparse import (
    Floats,
    Ints,
    Linear,
    distinct_values,
    ints,
    run_starts,
    totals,
)

_FAMILY = "curve"
_FINER = 8  # times as many pieces as the grid has
_LINES = 1500  # for each piece of the grid, past which the squares get fewer each
_KNOWN = WeakKeyDictionary[Structure, tuple[list[ConvexPart], Squares | None]]()


@dataclass(frozen=True, eq=False)
class Polyhedral(Reduction[Problem]):
    squares: Squares
    lines: tuple[Ints, Floats, Floats]  # each one's square, and its two ratios
    relax: bool

    @classmethod
    def apply(cls, structure: Structure, plan: Plan | None, anchor: Floats | None) -> Self:
        """With no plan it is only fit for the way back."""
        parts, squares = _chosen(structure)
        assert squares is not None
        relax, steps = plan is None or plan.relax, 2 ** min(plan.bits - 1 if plan else 0, 9)
        pieces = _FINER * steps
        while pieces > steps and pieces * len(squares) > _LINES * steps:
            pieces //= 2
        k, at = squares.breakpoints(pieces, None if anchor is None else squares.ratios(anchor))
        first = run_starts(k)
        last = np.r_[first[1:], len(k)] - 1
        if relax:
            lines, blocks = (k, at, at), {}
        else:
            left = np.flatnonzero(np.r_[k[1:] == k[:-1], False])
            left, right = (np.r_[ends, first[first == last]] for ends in (left, left + 1))
            lines, each, ones = (k[left], at[left], at[right]), k[first], np.ones(len(first))
            blocks = {
                "from": (each, *squares.rows(each, 0 * ones, ones, -at[first])),
                "to": (each, *squares.rows(each, 0 * ones, -ones, at[last])),
            }
        blocks["line"] = lines[0], *squares.lines(*lines)
        return cls(_linear(structure, parts, squares, blocks), squares, lines, relax)

    @property
    def kind(self) -> Kind:
        return "relaxation" if self.relax else "restriction"

    def forward(self, point: Floats) -> Floats:
        squares, (k, a, b) = self.squares, self.lines
        (x, z), y = squares.at(point), np.zeros(len(squares))
        np.maximum.at(y, k, squares.weight[k] * ((a + b) * x[k] - a * b * z[k]))
        return np.concatenate([point, y, x[squares.sums]])

    def back(self, point: Floats) -> Floats:
        return point[: self.squares.y[0]]


def sees_convexity(structure: Structure, plan: Plan | None = None) -> bool:
    """Whether the step applies. Chords need a range, or else an anchor to lie round."""
    if plan and (not plan.convex or plan.discretize or plan.points or plan.assume_bound):
        return False
    parts, squares = _chosen(structure)
    if squares is None or plan is None or plan.relax or (plan.anchor and plan.anchor.x is not None):
        return squares is not None
    in_cones = np.array([part.cone is not None for part in parts])[squares.terms.row]
    in_cone = np.isin(squares.y, squares.terms.column[in_cones])
    return bool((in_cone | (np.maximum(-squares.low, squares.high) <= WIDEST)).all())


def _chosen(structure: Structure) -> tuple[list[ConvexPart], Squares | None]:
    """The parts that would need a grid, unless other products put their variables on one too."""
    if structure not in _KNOWN:
        problem, parts = structure.problem, convex_parts(structure.problem)
        _, left, right, _ = problem.quadratic
        moves = ~problem.integer & (problem.lower < problem.upper)
        needs = moves[left] & moves[right]
        other, gridded = needs.copy(), np.zeros(len(structure.columns), dtype=bool)
        other[np.concatenate([ints([]), *(part.entries for part in parts)])] = False
        gridded[left[other]] = gridded[right[other]] = True
        for pool in structure.pools if parts else ():
            gridded[np.r_[structure.products.take(pool.products)[1:]]] = False
            for contents in pool.contents:
                gridded[contents.columns] = True
        spared = needs & ~(gridded[left] & gridded[right])
        parts, squares = [p for p in parts if p.is_dense or spared[p.entries].any()], None
        if parts:
            squares = Squares.of(problem, parts, _ranges(structure, parts), len(problem.variables))
        _KNOWN[structure] = parts, squares
    return _KNOWN[structure]


def _ranges(structure: Structure, parts: list[ConvexPart]) -> tuple[Floats, Floats]:
    wanted = distinct_values(*(square.columns for part in parts for square in part.squares))
    lower, upper = structure.domain.bounds
    if len(wide := wanted[(upper - lower)[wanted] > WIDEST]):
        engine = Engine.over(structure)
        engine.derive(wide)
        lower, upper = engine.domain.bounds
    columns = structure.columns
    low, high = propagate(structure.rows, structure.products, columns.integer, lower, upper)
    return (low, high) if (low <= high).all() else (columns.lower, columns.upper)


def _linear(
    structure: Structure,
    parts: list[ConvexPart],
    squares: Squares,
    blocks: dict[str, tuple[Ints, Floats, Linear]],
) -> Problem:
    """``blocks`` has, by role, each new row's square and left side, and the entries."""
    problem, sums, count = structure.problem, squares.sums, len(squares)
    leading = squares.forms.column[run_starts(squares.forms.row)].tolist()
    subjects = [structure.columns.subjects[j] for j in leading]

    def names(role: str, which: Ints) -> list[str]:
        head = prefix(_FAMILY, role)
        return [f"{head}{n}({subjects[k]})" for n, k in enumerate(which.tolist(), 1)]

    row, sign = ints([part[:2] for part in parts])[squares.terms.row].T
    cones = [Linear.of(p.row, p.cone.t, -p.sign * p.cone.a) for p in parts if p.cone]
    terms = Linear.join([Linear(row, squares.terms.column, sign * squares.terms.value), *cones])
    cost, added = terms.take(terms.row == OBJECTIVE), count + len(sums)
    whole = np.isin(np.arange(len(problem.rows)), [p.row for p in parts if p.cone])
    entries = [problem.linear.take(~whole[problem.linear.row]), terms.take(terms.row != OBJECTIVE)]
    lhs, rhs = ([np.where(whole & np.isfinite(s), 0, s)] for s in (problem.lhs, problem.rhs))
    rows = list(problem.rows)
    every = {"sum_is": (sums, *squares.definitions)} | blocks
    for role, (which, sides, matrix) in every.items():
        entries.append(matrix._replace(row=matrix.row + len(rows)))
        rows += names(f"square_{role}", which)
        lhs.append(sides)
        rhs.append(sides + (0 if role == "sum_is" else np.inf))
    stays = np.ones(len(problem.quadratic.row), dtype=bool)
    stays[np.concatenate([part.entries for part in parts])] = False
    return replace(
        problem,
        variables=[*problem.variables, *names("square", np.arange(count)), *names("sum", sums)],
        lower=np.r_[problem.lower, np.zeros(count), np.full(len(sums), -np.inf)],
        upper=np.r_[problem.upper, np.full(added, np.inf)],
        integer=np.pad(problem.integer, (0, added)),
        cost=np.pad(problem.cost, (0, added))
        + totals(cost.column, cost.value, len(problem.cost) + added),
        rows=rows,
        lhs=np.concatenate(lhs),
        rhs=np.concatenate(rhs),
        linear=Linear.join(entries).merged(),
        quadratic=problem.quadratic.take(stays),
        written=problem.written or problem,
    )
