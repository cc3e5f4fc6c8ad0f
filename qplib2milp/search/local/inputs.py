"""A model whose equations give most variables in turn, as a function of a few inputs.

Trained networks and flowsheets are written so. Evaluating them costs far less than an LP does.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from qplib2milp.model.curves import Curve
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.support.sparse import Floats, Ints, Quadratic, floats, ints, offsets

_MOST_INPUTS = 24
_MOST_TERMS = 20_000


class _Definition(NamedTuple):
    """``side`` = ``rest`` + variable·``slope``, where the column after the last is the number 1."""

    column: int
    side: float
    rest: Quadratic
    slope: Quadratic


class Inputs:
    """``columns`` is empty unless they are few, and give at least twice as many others."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._steps = problem, list[_Definition | Curve]()
        one, (row, column, value) = len(problem.variables), problem.linear
        linear = Quadratic(row, column, np.full(len(row), one), value)
        terms = Quadratic(*(np.r_[a, b] for a, b in zip(linear, problem.quadratic, strict=True)))
        terms = terms.take(np.argsort(terms.row, kind="stable"))
        self._goal, self._terms = (terms.take((terms.row == OBJECTIVE) == k) for k in (1, 0))
        self._starts = offsets(self._terms.row, len(problem.rows))
        self.columns = self._ordered() if len(terms.row) <= _MOST_TERMS else ints([])
        self.work = 10 * len(terms.row) + 200 * len(problem.curves)  # for a hundred points

    def _row(self, i: int) -> Quadratic:
        return self._terms.take(np.arange(self._starts[i], self._starts[i + 1]))

    def _ordered(self) -> Ints:
        problem, one = self._problem, len(self._problem.variables)
        unknown = set(np.flatnonzero(problem.lower < problem.upper).tolist())
        open_, rows_of = dict[int, set[int]](), defaultdict(list)
        for i in np.flatnonzero(problem.lhs == problem.rhs).tolist():
            _, left, right, _ = self._row(i)
            open_[i] = unknown & {*left.tolist(), *right.tolist()}
            for j in sorted(open_[i]):
                rows_of[j].append(i)
        curves = {curve.x: curve for curve in problem.curves}
        results = {curve.y for curve in problem.curves}
        bounded = np.isfinite(problem.upper - problem.lower)
        spare = sorted(unknown - results, key=lambda j: (len(rows_of[j]), bounded[j], -j))
        inputs, due = list[int](), [i for i in open_ if len(open_[i]) == 1]

        def settle(j: int) -> None:
            unknown.remove(j)
            for i in rows_of[j]:
                open_[i].remove(j)
                due.extend([i] * (len(open_[i]) == 1))
            if j in curves and curves[j].y in unknown:
                self._steps.append(curves[j])
                settle(curves[j].y)

        while len(inputs) <= _MOST_INPUTS and (due or spare):
            if not due:
                if (j := spare.pop()) in unknown:
                    inputs.append(j)
                    settle(j)
            elif len(open_[i := due.pop()]) == 1:
                (j,), row = open_[i], self._row(i)
                own = row.take(has := (row.left == j) | (row.right == j))
                if not (j in results or problem.integer[j] or (own.left == own.right).any()):
                    others = own.left + own.right - j
                    slope = own._replace(left=others, right=np.full(len(others), one))
                    self._steps.append(_Definition(j, problem.rhs[i], row.take(~has), slope))
                    settle(j)
        few = len(inputs) <= min(_MOST_INPUTS, len(self._steps) / 2)
        return ints(inputs if few and not unknown else [])

    def completed(self, inputs: Floats) -> tuple[Floats, Floats, Floats]:
        """For each line of inputs the point, its cost, and how far it is from feasible."""
        problem = self._problem
        lower, upper = problem.lower[:, None], problem.upper[:, None]
        x = np.vstack([np.clip(0, lower, upper), [1]]).repeat(len(inputs), axis=1)
        x[self.columns] = inputs.T

        def products(terms: Quadratic) -> Floats:
            return floats(x[terms.left] * x[terms.right] * terms.value[:, None])

        missed = np.zeros(len(inputs))
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, Curve):
                    least = step.clear_of_pole(problem.lower[step.x], problem.upper[step.x])
                    j, value = step.y, [step.value(max(a, least)) for a in x[step.x].tolist()]
                else:
                    rest, slope = (products(part).sum(axis=0) for part in (step.rest, step.slope))
                    j, value = step.column, np.nan_to_num((step.side - rest) / slope)
                x[j] = np.clip(value, lower[j], upper[j])
                missed += abs(x[j] - value) / np.maximum(abs(x[j]), 1)
            terms, activity = products(self._terms), np.zeros((2, len(problem.rows), len(inputs)))
            for total, each in zip(activity, (terms, abs(terms)), strict=True):
                np.add.at(total, self._terms.row, each)
            over = np.maximum(
                problem.lhs[:, None] - activity[0], activity[0] - problem.rhs[:, None]
            )
            missed += (np.maximum(over, 0) / np.maximum(activity[1], 1)).sum(axis=0)
            cost = (problem.cost[:, None] * x[:-1]).sum(axis=0) + products(self._goal).sum(axis=0)
        return x[:-1].T, problem.sign * cost, np.nan_to_num(missed, nan=np.inf)
