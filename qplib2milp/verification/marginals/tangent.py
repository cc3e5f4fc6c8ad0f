"""The user's problem to first order at a point, with every discrete choice held.

Its columns are the moves of the variables, and then of the operations. Its rows are the problem's,
and then those that tie each operation to its arguments.
"""

from math import inf, isfinite, isnan, nan, prod
from typing import NamedTuple

import numpy as np

from qplib2milp.model.evaluation import TermValues
from qplib2milp.model.extras import Polynomial, added, scaled
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import terms_in
from qplib2milp.model.terms.term import CONVEX, Term
from qplib2milp.support.intervals import ANY, Interval, nearest
from qplib2milp.support.sparse import Bools, Floats, Linear, floats, totals

_STEP = 1e-6  # of a difference quotient, and the distance at which two pieces of a term meet


class Tangent(NamedTuple):
    """``low`` and ``high`` say how far each row, and then each column, can move."""

    at: Floats
    gradient: Floats
    matrix: Linear
    low: Floats
    high: Floats
    kinked: bool  # whether a term has no derivative here


def tangent_at(problem: Problem, x: Floats, *, feasible: bool = True) -> Tangent:
    """At a ``feasible`` point, what it misses by a tolerance need not be made up."""
    extras, (row, left, right, value) = problem.extras, problem.quadratic
    terms = _Terms(problem, x)
    slopes = Linear(row, left, value * x[right]), Linear(row, right, value * x[left])
    more = (terms.slopes(i, body) for i, body in (*extras.terms.items(), *terms.ties))
    whole = Linear.join([problem.linear, *slopes, *more])
    goal, width = whole.take(whole.row == OBJECTIVE), len(terms.at)
    gradient = np.pad(problem.cost, (0, width - len(x))) + totals(goal.column, goal.value, width)

    lower, upper = problem.lower.copy(), problem.upper.copy()
    for j, least, most in extras.semicontinuous:
        lower[j], upper[j] = least, most
    held, activity = held_at(problem, x), problem.activities(x)[0]
    rows = np.array([problem.lhs - activity, problem.rhs - activity])
    rows[:, [i for i, z, on in extras.indicators if abs(x[z] - on) > 0.5]] = [[-inf], [inf]]
    columns = np.where(held, 0, [lower - x, upper - x])
    others = (floats(sides).reshape(-1, 2).T for sides in (terms.sides, terms.room))
    low, high = np.hstack([rows, next(others), columns, next(others)])
    moving = np.r_[~held, np.ones(width - len(x), dtype=bool)]
    matrix = whole.take((whole.row != OBJECTIVE) & moving[whole.column]).merged(1e-12)
    if feasible:
        low, high = np.minimum(low, 0), np.maximum(high, 0)
    return Tangent(terms.at, gradient * moving, matrix, low, high, terms.kinked)


def held_at(problem: Problem, x: Floats) -> Bools:
    """The integers, and what a semicontinuous domain or a set keeps at 0."""
    held, extras = problem.integer.copy(), problem.extras
    for j, least, most in extras.semicontinuous:
        held[j] |= abs(x[j]) < max(least, -most) / 2
    for j in (j for members in extras.sets for j in members.columns):
        held[j] |= abs(x[j]) < 1e-9
    return held


class _Terms:
    def __init__(self, problem: Problem, x: Floats) -> None:
        values = TermValues(problem.extras, x, (problem.lower, problem.upper))
        self._own, self._first = len(x), len(problem.rows)
        self._values = [nearest(0.0, ends) for ends in values.spans]
        self.at = floats([*x, *self._values[len(x) :][::-1]])
        self.ties: list[tuple[int, Polynomial]] = []
        self.sides: list[Interval] = []
        self.room: list[Interval] = []
        self.kinked = False
        for k, term, arguments in terms_in(problem.extras):
            if k in values.empty or not self._follow(k, term, arguments):
                self.kinked = True
                for argument in arguments:
                    self._tie(argument, (0, 0))
                self.room.append(ANY if k in values.empty else (0, 0))
            else:
                self.room.append(ANY)

    def _value(self, terms: Polynomial) -> float:
        return sum(value * prod(self._values[j] for j in key) for key, value in terms.items())

    def _tie(self, terms: Polynomial, sides: Interval) -> None:
        self.ties.append((self._first + len(self.ties), terms))
        self.sides.append(sides)

    def _follow(self, k: int, term: Term, arguments: tuple[Polynomial, ...]) -> bool:
        """Tie an operation to its arguments, if it has slopes here."""
        own: Polynomial = {(~k,): 1.0}
        at = list(map(self._value, arguments))
        if not term.smooth and term.curvature:
            near = _STEP * max(1.0, *map(abs, at))
            gaps = (added(own, scaled(piece, -1)) for piece in term.tangents(arguments))
            if len(met := [gap for gap in gaps if abs(self._value(gap)) <= near]) > 1:
                self.kinked = True
                for gap in met:
                    self._tie(gap, (0, inf) if term.curvature == CONVEX else (-inf, 0))
                return True
        parts = [own]
        for i, argument in enumerate(arguments):
            if not isfinite(slope := _slope(term, at, i)):
                return False
            parts.append(scaled(argument, -slope))
        self._tie(added(*parts), (0, 0))
        return True

    def slopes(self, row: int, terms: Polynomial) -> Linear:
        columns, slopes = [], []
        for key, value in terms.items():
            for i, j in enumerate(key):
                columns.append(j if j >= 0 else self._own + ~j)
                slopes.append(value * prod(self._values[n] for n in key[:i] + key[i + 1 :]))
        return Linear.of(row, columns, slopes)


def _slope(term: Term, at: list[float], i: int) -> float:
    """In argument i. At the end of its domain it is one-sided, or infinite as a root's at 0."""

    def value(move: float) -> float:
        ends = [(a + move * (n == i),) * 2 for n, a in enumerate(at)]
        return term.span(ends)[0] if term.outside(ends) is None else nan

    step = _STEP * (abs(at[i]) or 1)
    if not isnan(slope := (value(step) - value(-step)) / (2 * step)):
        return slope
    step *= -1 if isnan(value(step)) else 1
    far, near = ((value(move) - value(0)) / move for move in (step, _STEP * step))
    return near if abs(near) <= 1.01 * abs(far) else inf
