"""Undoes what a writer had to do to a model, and puts two models on the same columns."""

import fnmatch
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, count

import numpy as np

from qplib2milp.comparison.terms import TermIndex
from qplib2milp.comparison.tolerance import Tolerance
from qplib2milp.model.extras import SpecialSet
from qplib2milp.model.problem import OBJECTIVE, Problem, Sense
from qplib2milp.support.names import family_of
from qplib2milp.support.sparse import (
    Bools,
    Floats,
    Ints,
    Linear,
    distinct_values,
    ints,
    offsets,
    spans,
)

# The columns, fixed at 1, on which we, Gurobi and Pyomo put the objective's constant.
_CONSTANT_COLUMNS = ("constant__one", "Constant", "ONE_VAR_CONSTANT")
# How we, HiGHS and SCIP name the upper half of a ranged row, and the lower half that goes with it.
_HALVES = (("range__upper(", ")", ""), ("", "up", "lo"), ("", "_rhs", "_lhs"))


@dataclass(frozen=True)
class NormalModel:
    """One of the two models. Its arrays over columns cover those of both."""

    sense: Sense
    constant: float
    objective: Linear  # all in row 0
    has_column: Bools
    lower: Floats
    upper: Floats
    integer: Bools
    semi: Bools  # then the bounds leave out the 0
    rows: list[str]
    lhs: Floats
    rhs: Floats
    condition: Ints  # by row: twice its indicator's column plus the value, or -1
    start: Ints  # by row, and one more: where its entries begin
    term: Ints
    value: Floats
    sets: list[SpecialSet]

    def entries(self, rows: Ints) -> Linear:
        """Those of some rows, which count from 0."""
        row, at = spans(self.start[rows], self.start[rows + 1] - self.start[rows])
        return Linear(row, self.term[at], self.value[at])


def normalized(
    problems: list[Problem], ignore: Sequence[str], tolerance: Tolerance
) -> tuple[NormalModel, NormalModel, TermIndex]:
    """Empties the list of the two problems, so that the memory of each is free once it is done."""
    names, theirs = (list(problem.variables) for problem in problems)
    columns = [np.arange(len(names))] * 2
    if names != theirs:
        index = dict(zip(names, count()))
        columns[1] = ints([index.setdefault(name, len(index)) for name in theirs])
        names = list(index)
        del index
    products = (_products(p, c, len(names)) for p, c in zip(problems, columns, strict=True))
    terms, wanted = TermIndex(names, distinct_values(*products)), ~_ignored(names, ignore)
    first, second = (
        _side(problems.pop(0), other_rows, column, terms, wanted, ignore, tolerance)
        for other_rows, column in zip([p.rows for p in problems[::-1]], columns, strict=True)
    )
    return first, second, terms


def _products(problem: Problem, column: Ints, size: int) -> Ints:
    left, right = column[problem.quadratic.left], column[problem.quadratic.right]
    return ints(np.minimum(left, right) * size + np.maximum(left, right))


def _ignored(names: Sequence[str], globs: Sequence[str]) -> Bools:
    """A glob may match a name or its family. A name such as x[1] also matches itself."""
    if not globs:
        return np.zeros(len(names), dtype=bool)
    match = re.compile("|".join(map(fnmatch.translate, globs))).match
    hits = (name in globs or bool(match(name) or match(family_of(name))) for name in names)
    return np.fromiter(hits, bool, len(names))


def _side(
    problem: Problem,
    other_rows: Sequence[str],
    column: Ints,
    terms: TermIndex,
    wanted: Bools,
    ignore: Sequence[str],
    tolerance: Tolerance,
) -> NormalModel:
    size, extras = len(terms.columns), problem.extras.renumbered(column)
    constants = _constant_columns(problem)
    has_column = np.zeros(size, dtype=bool)
    has_column[np.delete(column, constants)] = True
    has_column &= wanted
    others = terms.entries(extras, tolerance)
    objective, entries = _entries(problem, column, terms, has_column, others)
    condition = np.full(len(problem.rows), -1)
    for row, switch, value in extras.indicators:
        condition[row] = 2 * switch + value
    rows, rhs = list(problem.rows), problem.rhs.copy()
    kept = np.isfinite(problem.lhs) | np.isfinite(rhs)
    for name, low, high in _halves(problem, entries, condition, other_rows):
        rows[low], rhs[low], kept[high] = name, rhs[high], False
    kept &= ~_ignored(rows, ignore)
    counts = np.bincount(entries.row, minlength=len(rows))[kept]
    which = slice(None) if kept.all() else kept[entries.row]
    (lower, upper), (integer, semi) = np.zeros((2, size)), np.zeros((2, size), dtype=bool)
    lower[column], upper[column], integer[column] = problem.lower, problem.upper, problem.integer
    for j, low_end, high_end in extras.semicontinuous:
        ends = (np.ceil(low_end - 1e-9), np.floor(high_end + 1e-9)) if integer[j] else None
        lower[j], upper[j] = ends or (low_end, high_end)
        semi[j] = True
    sets = compress(extras.sets, ~_ignored([members.name for members in extras.sets], ignore))
    return NormalModel(
        sense=problem.sense,
        constant=problem.constant + float(problem.cost[constants].sum()),
        objective=objective,
        has_column=has_column,
        lower=lower,
        upper=upper,
        integer=integer,
        semi=semi,
        rows=rows if kept.all() else list(compress(rows, kept.tolist())),
        lhs=problem.lhs[kept],
        rhs=rhs[kept],
        condition=condition[kept],
        start=np.append(0, np.cumsum(counts)),
        term=entries.column[which],
        value=entries.value[which],
        sets=[s._replace(columns=tuple(j for j in s.columns if wanted[j])) for s in sets],
    )


def _entries(
    problem: Problem, column: Ints, terms: TermIndex, has_column: Bools, others: Linear
) -> tuple[Linear, Linear]:
    """The coefficients of the objective and of the rows, sorted by row and term."""
    size, quadratic, linear = len(terms.columns), problem.quadratic, problem.linear
    left, right = np.divmod(terms.products, max(size, 1))
    has_other = np.array([all(j < 0 or has_column[j] for j in key) for key in terms.others], bool)
    has_term = np.concatenate([has_column, has_column[left] & has_column[right], has_other])
    product = size + np.searchsorted(terms.products, _products(problem, column, size))
    others = Linear.join([Linear(quadratic.row, product, quadratic.value), others])
    paid = others.row == OBJECTIVE
    objective = Linear.join([Linear.of(OBJECTIVE, column, problem.cost), others.take(paid)])
    # A large model's entries are copied only where they change.
    if (column != np.arange(len(column))).any():
        linear = linear._replace(column=column[linear.column])
    if not paid.all():
        linear = Linear.join([linear, others.take(~paid)])
    if not (wanted := has_term[linear.column]).all():
        linear = linear.take(wanted)
    objective = objective.take(has_term[objective.column])
    return objective._replace(row=np.zeros_like(objective.row)).merged(), linear.merged()


def _constant_columns(problem: Problem) -> Ints:
    """An empty row may mention such a column, but only with the coefficient 0."""
    used = (
        problem.linear.column,
        problem.quadratic.left,
        problem.quadratic.right,
        ints([*problem.extras.columns()]),
    )
    named = (problem.variables.index(n) for n in _CONSTANT_COLUMNS if n in problem.variables)
    fixed = (j for j in named if problem.lower[j] == problem.upper[j] == 1)
    return ints([j for j in fixed if not any((columns == j).any() for columns in used)])


def _halves(
    problem: Problem, entries: Linear, condition: Ints, other_rows: Sequence[str]
) -> list[tuple[str, int, int]]:
    """Each ranged row that is written as two, unless the other model has it as two as well."""
    uppers = [name for name in problem.rows if name.endswith(("up", "_rhs")) or "range__" in name]
    if not uppers:
        return []
    index, shared = {name: i for i, name in enumerate(problem.rows)}, set(other_rows)
    alone = [(index[name], name) for name in uppers if name not in shared]
    start = offsets(entries.row, len(problem.rows))
    found = []
    for before, after, lower_suffix in _HALVES:
        for high, name in alone:
            if not (name.endswith(after) and name.startswith(before)):
                continue
            whole = name[len(before) : -len(after)]
            low = index.get(whole + lower_suffix)
            if low is None or index.get(whole, low) != low:
                continue
            first, second = (slice(start[i], start[i + 1]) for i in (low, high))
            open_ended = (problem.lhs[high], problem.rhs[low]) == (-np.inf, np.inf)
            if (
                open_ended
                and condition[low] == condition[high]
                and all(np.array_equal(array[first], array[second]) for array in entries[1:])
            ):
                found.append((whole, low, high))
                index.pop(whole + lower_suffix)
                index[whole] = -1  # no other pair may take this name
    return found
