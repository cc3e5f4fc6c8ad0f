"""By how much a point misses each row and bound, as a share of that one's size.

A variable's size is its value, or if that is less ten times its range, or its distance from where
it is shifted to. A row's size is the most that it moves when one variable moves by its size. So a
big M, a constant, and what cancels in (x − 1000)² do not count. Neither size is ever below 1:
callers scale small things up first.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import isnan
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.bounds.poles import poles
from qplib2milp.bounds.priced import priced_quotients
from qplib2milp.model.evaluation import TermValues
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import term_of, terms_in
from qplib2milp.model.wording import Wording
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.support.intervals import magnitude
from qplib2milp.support.sparse import Floats, run_starts, totals
from qplib2milp.support.tolerances import ERROR

_RANGES = 10
_SHIFT = 1000  # times its size, the most that a variable is taken to be shifted by
_TRACE = 1e-5
_LEVER = 500
_NEARLY = 1e-3  # a variable this near a whole number or its bound is checked as if it were there


class Fault(NamedTuple):
    """A violation of neither a row nor a bound. Its name is worked out only if it is shown."""

    name: Callable[[], str]
    kind: str
    amount: float
    value: float
    lower: float
    upper: float
    column: int | None = None  # the variable in whose units those three are


class _Slopes:
    """The derivative of each row in each of its variables."""

    def __init__(self, problem: Problem) -> None:
        linear, width = problem.linear, len(problem.variables)
        self._q = q = problem.quadratic.take(problem.quadratic.row != OBJECTIVE)
        keys = np.r_[linear.row, q.row, q.row] * width + np.r_[linear.column, q.left, q.right]
        keys, self._slot = np.unique(keys, return_inverse=True)
        row, self._column = np.divmod(keys, max(width, 1))
        self._linear, self._first = linear.value, run_starts(row)
        self._rows, self._count = row[self._first], len(problem.rows)
        squares = np.r_[0 * linear.value, q.value * (q.left == q.right), 0 * q.value]
        self._square = abs(totals(self._slot, squares, len(keys)))
        self._factors = np.r_[q.right, q.left]  # the partner in each product's slope
        self.ends = _ends(problem)
        self.steep = np.zeros(width, dtype=bool)  # in a function that is upright at 0
        for _, term, arguments in terms_in(problem.extras):
            if term.is_open or 0 < max(term.degrees or (0,)) < 1:
                self.steep[[j for key in arguments[0] for j in key if j >= 0]] = True
        table = Monomials(problem)
        self.others = {  # the terms beyond products that are not of integers alone
            i: moving
            for i, terms in problem.extras.terms.items()
            if (moving := {k: v for k, v in terms.items() if not table.is_whole(k)})
            and i != OBJECTIVE
        }
        # For a variable of a small range: by how much it outweighs another term of its row.
        weight = np.where(table.whole | (table.line >= table.goal), np.inf, abs(table.value))
        least = np.maximum(table.smallest(weight), 1)[linear.row]
        self.lever = np.zeros(width)
        np.maximum.at(self.lever, linear.column, abs(linear.value) / least)
        self.lever *= ~problem.integer & (problem.upper - problem.lower <= _RANGES)

    def sizes(self, x: Floats, moves: Floats) -> tuple[Floats, Floats]:
        """Each row's size, and what rounding can make of its terms."""
        q, column, found = self._q, self._column, np.zeros((2, self._count))
        parts = np.r_[self._linear, q.value * x[q.right], q.value * x[q.left]]
        slope = abs(totals(self._slot, parts, len(column)))
        # In x·(y − 1000) the slope in x shows y's own size, and y is shifted if all slopes do.
        shown = np.full(len(x), np.nan)
        in_partner = slope[self._slot[len(self._linear) :]] / abs(np.r_[q.value, q.value])
        np.fmax.at(shown, self._factors, in_partner)
        own = np.fmin(shown, abs(x - np.clip(0, *self.ends)))
        moves = np.minimum(moves, np.maximum(_RANGES * own, np.maximum(abs(x) / _SHIFT, 1)))
        size = slope * np.fmin(moves[column], slope / self._square)  # a square, about its vertex
        error = 2 * ERROR * totals(self._slot, abs(parts), len(column)) * abs(x[column])
        if len(column):
            found[:, self._rows] = np.maximum.reduceat([size, error], self._first, axis=1)
        return found[0], found[1]


_SLOPES = WeakKeyDictionary[Problem, _Slopes]()


def _ends(problem: Problem) -> tuple[Floats, Floats]:
    """The bounds, with those that are written as rows."""
    (row, column, value), extras, count = problem.linear, problem.extras, len(problem.rows)
    alone = np.bincount(row, minlength=count + 1) == 1
    alone[[*problem.quadratic.row.tolist(), *extras.terms, *(i.row for i in extras.indicators)]] = 0
    at = alone[row] & (value != 0)
    low, high = np.sort(np.array([problem.lhs, problem.rhs])[:, row[at]] / value[at], axis=0)
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, column[at], low)
    np.minimum.at(upper, column[at], high)
    return lower, upper


def _slopes(problem: Problem) -> _Slopes:
    if problem not in _SLOPES:
        _SLOPES[problem] = _Slopes(problem)
    return _SLOPES[problem]


def _rounded(problem: Problem, x: Floats) -> Floats:
    """A trace that leaks through a row is 0, where a root or a logarithm would make much of it."""
    x = np.where(problem.integer & (abs(x - np.round(x)) < _NEARLY), np.round(x), x)
    if not (trace := _slopes(problem).steep & (x != 0) & (abs(x) < _TRACE)).any():
        return x
    (row, column, value), activity = problem.linear, problem.activities(x)[0]
    term = value * x[column]
    beyond = np.where(term > 0, (activity - problem.rhs)[row], (problem.lhs - activity)[row])
    leaks = trace[column] & (beyond > abs(term) / 2) & (term != 0)
    x[column[leaks]] = 0
    return x


def as_paid(problem: Problem, x: Floats) -> Floats:
    """The point whose objective counts: a penalised slack earns nothing by being just below 0."""
    inside = np.clip(x, *_slopes(problem).ends)
    return _rounded(problem, np.where(abs(inside - x) < _NEARLY, inside, x))


@np.errstate(all="ignore")
def amounts(problem: Problem, given: Floats) -> tuple[Floats, Floats, list[Fault]]:
    """The violations of all rows, bounds, integrality and faults; the rows' values; the faults."""
    lower, upper = problem.lower, problem.upper
    moves = np.minimum(abs(given), _RANGES * (upper - lower))
    size = np.maximum(np.where(lower < upper, moves, abs(given)), 1)
    bounds = np.maximum(lower - given, given - upper) / size
    x = _rounded(problem, np.where(bounds < _NEARLY, np.clip(given, lower, upper), given))
    # A variable with an M of its own is put on the bound that it is near, as a binary is rounded.
    lever, end = _slopes(problem).lever, np.where(x - lower < upper - x, lower, upper)
    held = (lever > _LEVER) & (abs(x - end) < _NEARLY)
    moves *= ~(problem.integer | held)
    rows, activity, values = _rows(problem, np.where(held, end, x), moves)
    if (x != end)[held].any():  # it may lie there by right, if nothing at all is missed
        exact = _rows(problem, x, moves)
        if (worst := exact[0].max(initial=0) * lever[held].max()) < rows.max(initial=0):
            rows, activity, values = np.minimum(rows, worst), *exact[1:]
    faults = [*_special(problem, x), *(_undefined(problem, x, values) if values else ())]
    whole = abs(given - np.round(given)) * problem.integer
    found = np.r_[rows, bounds, whole, [fault.amount for fault in faults]]
    return np.maximum(np.where(np.isnan(found), np.inf, found), 0), activity, faults


def _rows(problem: Problem, x: Floats, moves: Floats) -> tuple[Floats, Floats, TermValues | None]:
    extras, slopes = problem.extras, _slopes(problem)
    values = TermValues(extras, x, (problem.lower, problem.upper)) if extras.terms else None
    priced = priced_quotients(problem) if values and values.empty else None
    activity = problem.activities(x, values, priced)[0]
    sizes, error = slopes.sizes(x, moves)
    for i, terms in slopes.others.items():
        assert values is not None
        sizes[i] = max(sizes[i], *(magnitude(part)[0] for part in values.terms(terms)))
    rows = np.maximum(problem.lhs - activity, activity - problem.rhs) - error
    rows[[row for row, z, on in extras.indicators if abs(x[z] - on) > 0.5]] = 0
    return rows / np.maximum(sizes, 1), activity, values


def _special(problem: Problem, x: Floats) -> Iterator[Fault]:
    for j, lower, upper in problem.extras.semicontinuous:
        if (gap := min(abs(x[j]), max(lower - x[j], x[j] - upper))) > 0:
            name, amount = problem.variables[j], gap / max(abs(x[j]), 1)
            yield Fault(name.__str__, "semicontinuous", amount, x[j], lower, upper, j)
    for name, order, columns, _, _ in problem.extras.sets:
        if len(columns) > order:
            sizes = abs(x[list(columns)])
            first = int(np.convolve(sizes, np.ones(order), "valid").argmax())
            sizes[first : first + order] = 0
            j = columns[sizes.argmax()]
            name = f"{problem.variables[j]} in the SOS{order} set {name}"
            yield Fault(name.__str__, "set", sizes.max(), x[j], 0, 0, j)


def _undefined(problem: Problem, x: Floats, values: TermValues) -> Iterator[Fault]:
    wording, undefined = Wording(problem), dict(values.undefined)
    if values.empty and OBJECTIVE in problem.extras.terms and isnan(problem.objective(x)):
        undefined[min(values.empty, key=wording.rows.__getitem__)] = 0.0
    undefined |= {k: 0.0 for k in values.empty if k in poles(problem)}
    for k, value in undefined.items():
        yield Fault(
            partial(_outside_domain, problem, k, value), "domain", values.excess(k), value, 0, 0
        )


def _outside_domain(problem: Problem, k: int, value: float) -> str:
    fault = term_of(problem.extras.operations[k].operator).fault(value)
    return f"{Wording(problem).operation(k)} {fault}"
