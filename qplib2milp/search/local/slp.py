"""Successive linear programming: a local optimum of any quadratic problem, from any point.

Each LP follows the tangents of the products and curves, within a step for each factor. Their rows
may be missed at a price, which rises for as long as they are (Zhang, Kim and Lasdon, 1985).
"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.search.local.reduced import Reduced, settled
from qplib2milp.search.local.tangents import CurveTangents
from qplib2milp.search.lp import Lp
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats, Linear, floats, totals
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import evaluate, tidy

EXACT = 1e-9
"""A point with no larger violation needs no more work."""

_MOST_STEPS = 70
_DEAREST = 1e7


class Slp:
    """``size`` is a usual distance for each variable to move. Its rows end with the curves'."""

    def __init__(self, problem: Problem, size: Floats) -> None:
        self.problem, self.size = problem, size
        self.sign = problem.sign
        terms = problem.quadratic
        self._goal = terms.take(terms.row == OBJECTIVE)
        self._terms = terms.take(terms.row != OBJECTIVE)
        self.curves = CurveTangents(problem, size)
        self.factor = self._factors(np.ones(len(size), dtype=bool))
        self.curved = np.zeros(len(problem.rows) + len(problem.curves), dtype=bool)
        self.curved[np.r_[self._terms.row, self.curves.rows]] = True
        self._reduced: tuple[bytes, Reduced | None] = b"none", None

    def _factors(self, free: Bools) -> Bools:
        """The variables in which the problem is not linear, while only the ``free`` ones move."""
        (_, left, right, _), found = self.problem.quadratic, np.zeros(len(free), dtype=bool)
        both = free[left] & free[right]
        found[np.r_[left[both], right[both], self.curves.x]] = True
        return found

    def _tangent(self, x: Floats, reach: Floats) -> Lp:
        """Its matrix is not merged, and has the same entries at every point."""
        problem, (row, left, right, value) = self.problem, self._terms
        slopes = Linear(row, left, value * x[right]), Linear(row, right, value * x[left])
        shift = totals(row, value * x[left] * x[right], len(problem.rows))
        lhs, rhs, lines = self.curves.at(x)
        gradient = self.gradient(x)
        return Lp(
            gradient / (abs(gradient).max(initial=0) or 1),
            np.maximum(self.curves.lower(x), x - reach),
            np.minimum(problem.upper, x + reach),
            problem.integer & (reach > 0),
            np.r_[problem.lhs + shift, lhs],
            np.r_[problem.rhs + shift, rhs],
            Linear.join([problem.linear, *slopes, lines]),
        )

    def tangent(self, x: Floats, reach: Floats, soft: Bools, prices: Floats) -> Lp:
        """The LP at x, whose first columns are x's. The ``soft`` rows may be missed."""
        rows = np.flatnonzero(soft)
        lp = self._tangent(x, reach).softened(rows, prices[rows])
        return replace(lp, matrix=lp.matrix.take(abs(lp.matrix.value) > 1e-11))

    def gradient(self, x: Floats) -> Floats:
        _, left, right, value = self._goal
        slopes = totals(np.r_[left, right], np.r_[value * x[right], value * x[left]], len(x))
        return self.sign * (self.problem.cost + slopes)

    def _largest(self, x: Floats) -> Floats:
        """Of each row's products, or else of its terms."""
        size, linear = np.maximum(abs(x), 0.1 * self.size), self.problem.linear
        (row, left, right, value), largest = self._terms, np.full(len(self.problem.rows), 1e-9)
        np.maximum.at(largest, row, abs(value) * size[left] * size[right])
        terms = abs(linear.value) * size[linear.column] * ~self.curved[linear.row]
        np.maximum.at(largest, linear.row, terms)
        return floats(np.r_[largest, self.curves.sizes(x)])

    def prices(self, x: Floats, price: float) -> Floats:
        """At a ``price`` of 1, a row's largest term costs as much as the objective's."""
        slope = abs(self.gradient(x))
        worth = (slope * np.maximum(abs(x), 0.1 * self.size)).max(initial=0)
        worth = worth / slope.max() if worth else 1
        return floats(np.clip(price * worth / self._largest(x), 1 / _DEAREST, _DEAREST))

    def missed(self, x: Floats) -> Floats:
        """By how much x misses each row."""
        excess = self._tangent(x, np.zeros(len(x))).excess(x)
        return np.where(excess > 10 * EXACT, excess, 0)

    def _reduce(self, x: Floats, held: Bools, soft: Bools) -> Reduced | None:
        """Descents that hold the same values share one, and so its basis."""
        key = held.tobytes() + soft.tobytes() + x[held].tobytes()
        if key != self._reduced[0]:
            problem, lp = self.problem, self._tangent(x, np.zeros(len(x)))
            lower, upper = np.where(held, x, problem.lower), np.where(held, x, problem.upper)
            found = settled(replace(lp, lower=lower, upper=upper), ~soft)
            self._reduced = key, found and Reduced(lp.matrix, *found, np.flatnonzero(soft))
        return self._reduced[1]

    def run(
        self,
        x: Floats,
        *,
        radius: float = 0.3,
        price: float | Floats = 10.0,
        to_beat: float = np.inf,
        relaxed: Bools | None = None,
        lenient: bool = False,
        hasty: bool = False,
        steps: int = _MOST_STEPS,
    ) -> Candidate:
        """Descend with the integers held, but for the ``relaxed`` ones, which may be fractions.

        It gives up once ``to_beat``, a cost, is out of reach. If it is ``lenient``, the linear
        rows that x misses may be missed too. Else a point that cannot meet them comes back.
        It is ``hasty`` where other integers will soon be tried. A ``price`` for each row stays.
        """
        problem = self.problem
        held = problem.integer if relaxed is None else problem.integer & ~relaxed
        x = np.clip(x, problem.lower, problem.upper)
        x = self.curves.onto(np.where(held, np.round(x), x))
        soft = self.curved | (self.missed(x) > 0) if lenient else self.curved
        if (reduced := self._reduce(x, held, soft)) is None:
            return self.evaluate(x)
        x = np.clip(x, reduced.lower, reduced.upper)
        prices = (price if isinstance(price, np.ndarray) else self.prices(x, price))[reduced.soft]
        step = np.where(self._factors(reduced.lower < reduced.upper), radius * self.size, np.inf)
        rise, patience, most = (3, 4, 40) if held.any() and hasty else (2, 12, _MOST_STEPS)
        lp, cost, error = self._tangent(x, step), self.sign * problem.objective(x), np.inf
        rise = 1 if isinstance(price, np.ndarray) else rise
        stuck, least, merit, last = 0, np.inf, np.inf, np.zeros(len(x))
        for count in range(min(most, steps)):
            if budget.current().over:
                break
            status, found, slack = reduced.solve(lp, prices)
            if "Unbounded" in status and prices.min(initial=_DEAREST) < _DEAREST:
                prices = np.minimum(prices * 30, _DEAREST)
                continue
            if status == "Infeasible" and count < 2:  # the linear rows are farther than a step
                step *= 1e3 if count else 4
                lp = self._tangent(x, step)
                continue
            if status != "Optimal":
                break
            found = np.where(abs(found) < 1e-13, 0, np.clip(found, reduced.lower, reduced.upper))
            if rise == 1:  # at steady prices, a step that does not pay is known and taken back
                there = self._tangent(found, step)
                owed = (prices * there.excess(found)[reduced.soft]).sum()
                if owed > merit + 1e-9 and slack.max(initial=0) > EXACT:
                    step, stuck = 0.3 * step, stuck + 1
                    lp = self._tangent(x, step)
                    if stuck > patience:
                        break
                    continue
                merit = owed
            move, x, missed = found - x, found, slack > EXACT
            prices = np.minimum(np.where(missed, rise * prices, prices), _DEAREST)
            before, cost = cost, self.sign * problem.objective(x)
            gain = (before - cost) / max(abs(cost), 1e-6)
            # A factor that turns back has overshot, and one that presses on may take longer steps.
            turned, pressing = move * last < 0, (move * last > 0) & (abs(move) > 0.99 * step)
            step = step * np.where(turned, 0.5, np.where(pressing, 1.5, 0.9))
            if not missed.any() and (abs(gain) < 1e-6 or count > most - 12):
                step *= 0.25
            last, lp = np.where(move != 0, move, last), self._tangent(x, step)
            earlier, error = error, _error(lp, x)
            if error <= EXACT and earlier < 1e-5 and abs(gain) < 1e-8:
                break
            behind = (cost - to_beat) / max(abs(cost), 1e-6)
            if count > 1 and behind > 20 * abs(gain) + error * (not missed.any()):
                break
            short = merit if rise == 1 else slack.sum()
            stuck = stuck + 1 if missed.any() and short > 0.95 * least else 0
            least = min(least, short) if missed.any() else np.inf
            if stuck > patience:
                break
        return self.evaluate(x)

    def hold(self, x: Floats, held: Bools) -> Candidate | None:
        """The best point with the integers and ``held`` as in x: exact, if they are a cover."""
        reduced = self._reduce(x, self.problem.integer, self.curved)
        if reduced is None or budget.current().over:
            return None
        reach = np.where(held, 0, np.inf)
        reach[self.curves.x] = 0
        status, found, _ = reduced.solve(self._tangent(x, reach), None)
        return self.evaluate(tidy(self.problem, found)) if status == "Optimal" else None

    def evaluate(self, x: Floats) -> Candidate:
        problem = self.problem
        budget.current().spend(len(problem.linear.row) + 5 * len(problem.quadratic.row) + 5000)
        point = evaluate(problem, x)
        if not problem.curves:
            return point
        return point._replace(violation=max(point.violation, self.curves.violation(x)))


def _error(lp: Lp, x: Floats) -> float:
    """The largest violation at x, whose tangent this is: much as the check has it, but quicker."""
    largest = np.ones(len(lp.lhs))
    terms = abs(lp.matrix.value * x[lp.matrix.column]) * ~lp.integer[lp.matrix.column]
    np.maximum.at(largest, lp.matrix.row, terms)
    return float((lp.excess(x) / largest).max(initial=0))
