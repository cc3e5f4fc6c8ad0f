"""How large each variable and row of a model is, whatever its units and its placeholders.

The terms of a row are taken to be about as large as one another and as its side, and a variable as
its bound. The exponents are fitted by least squares (Curtis and Reid, 1972), reweighted so that a
bound of 1e9 or a big M is outvoted. Sizes are base-2 logarithms throughout.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qplib2milp.bounds.overflow import overflow_error
from qplib2milp.bounds.ranges import proved_ranges
from qplib2milp.model.extras import Extras
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, ints, join_rows, totals
from qplib2milp.support.tolerances import HUGE

_BELIEVED = 5  # a range up to 2^5 times the fitted size is the variable's size
_NOISE = 33  # a proved range 2^33 times below the fitted size is what rounding left of 0
_MOST = 900  # floating point ends at 2^1024
_ORDINARY = 16  # a larger bound may be a placeholder
_LARGE = 10
_REWEIGHTINGS, _STEPS = 7, 30
# What each kind of evidence weighs against a row's term.
_BOUND, _GUARD, _FAINT, _LAW, _PRIOR = 0.45, 0.2, 0.1, 20.0, 1e-2


def log2(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return floats(np.log2(abs(values)))


class Magnitudes:
    """``ranges`` are proved ones; by default they are worked out here."""

    def __init__(self, problem: Problem, ranges: tuple[Floats, Floats] | None = None) -> None:
        self.problem, self.table = problem, Monomials(problem)
        if ranges is not None:
            self.ranges = ranges

    @cached_property
    def is_plain(self) -> bool:
        """Whether the numbers as written are so near 1 that no fit could find fault with them."""
        problem, table = self.problem, self.table
        value, ends = log2(table.value), log2(np.array([problem.lower, problem.upper]))
        stated = np.r_[ends.ravel(), log2(np.r_[problem.lhs, problem.rhs])]
        kinds = np.where((table.degree > 1) == np.array([[False], [True]]), value, -np.inf)
        leading = np.concatenate([table.largest(each) for each in kinds])
        ends[~np.isfinite(ends)] = -np.inf
        reach = np.pad(ends.max(axis=0), (0, table.width - table.own))
        large = self.both_large(reach := np.where(np.isfinite(reach), reach, 0)).any()
        reach = table.summed(reach)
        return not large and all(
            ((low < sizes) & (sizes < high) | np.isinf(sizes)).all()
            for sizes, low, high in (
                (value, -13, 13),
                (np.r_[stated, leading], -6, 16),
                (np.r_[reach, table.largest(reach + value)], -6, 24),
            )
        )

    def both_large(self, sizes: Floats) -> Bools:
        """The terms with two large factors, whose linear rows lead SCIP to false bounds."""
        return self.table.summed(floats((sizes > _LARGE) & ~self.table.integer)) > 1

    @cached_property
    def fitted(self) -> Floats:
        """The factors' sizes and then the lines', from the numbers as written."""
        problem = self.problem
        found = _fit(self.table, problem.lower, problem.upper, None)
        stated = log2(np.r_[self.table.value, problem.lhs, problem.rhs])
        if abs(np.r_[found, stated[np.isfinite(stated)]]).max() > _MOST:
            raise overflow_error(problem)
        return found

    @cached_property
    def ranges(self) -> tuple[Floats, Floats]:
        return self.proved(self.problem, ints([]))

    def proved(self, problem: Problem, by_lp: Ints) -> tuple[Floats, Floats]:
        """The ranges in this problem or a part of it, worked out in units near 1."""
        extras, unit = problem.extras, np.ones(self.table.own)
        if not self.is_plain:
            columns, lines = np.split(np.round(self.fitted), [self.table.width])
            columns[self.table.integer] = 0
            problem, unit = Monomials(problem).rescaled(columns, lines), 2.0 ** columns[: len(unit)]
        aside = np.isin(
            np.arange(len(problem.rows)), [*extras.terms, *(i.row for i in extras.indicators)]
        )
        lhs, rhs = np.where(aside, -np.inf, problem.lhs), np.where(aside, np.inf, problem.rhs)
        ends = np.array([problem.lower, problem.upper])
        lower, upper = np.where(abs(ends) < HUGE, ends, [[-np.inf], [np.inf]])
        part = replace(problem, lower=lower, upper=upper, lhs=lhs, rhs=rhs, extras=Extras())
        with np.errstate(all="ignore"):
            lower, upper = proved_ranges(part, by_lp)
        return lower * unit, upper * unit

    def _telling_ranges(self) -> tuple[Floats, Floats]:
        """A range that propagation goes on shrinking is on its way to 0, and tells no size."""
        problem, (lower, upper) = self.problem, self.ranges
        reach = _larger(lower, upper)
        if not (small := np.isfinite(reach) & (reach < self.fitted[: len(reach)] - 1)).any():
            return lower, upper
        again = self.proved(replace(problem, lower=lower, upper=upper), ints([]))
        noise = (lower > problem.lower) | (upper < problem.upper)
        noise &= reach < self.fitted[: len(reach)] - _NOISE
        fades = small & ((_larger(*again) < reach - 0.5) | noise) & np.isfinite(upper - lower)
        return np.where(fades, problem.lower, lower), np.where(fades, problem.upper, upper)

    @cached_property
    def columns(self) -> Floats:
        """The size of each variable and operation."""
        table, (lower, upper) = self.table, self._telling_ranges()
        size = _fit(table, lower, upper, self.fitted)[: table.width]
        own, reach = size[: table.own], log2(np.maximum(-lower, upper))
        own[:] = np.maximum(own, log2(np.clip(0, lower, upper)))
        signed = (lower < 0) & (upper > 0) & np.isfinite(reach)  # whose terms may well cancel
        own[signed] = np.maximum(own, np.minimum(reach, 0))[signed]
        own[:] = np.where(np.isfinite(reach) & (reach < own + _BELIEVED), reach, own)
        own[self.problem.integer] = np.maximum(own, 0)[self.problem.integer]
        degrees, groups = table.homogeneity()
        for _ in range(table.width - table.own):  # each round settles one more level of nesting
            arguments = by_group(self._lines(size)[table.goal + 1 :], groups)
            found = degrees.times(arguments, table.width - table.own)
            if np.array_equal(found, size[table.own :]):
                break
            size[table.own :] = found
        return size

    @cached_property
    def terms(self) -> Floats:
        return log2(self.table.value) + self.table.summed(self.columns)

    @cached_property
    def lines(self) -> Floats:
        """Each line's largest term. In a row, a switch's counts only if there is nothing else."""
        return self._lines(self.columns)

    def _lines(self, columns: Floats) -> Floats:
        table = self.table
        terms = log2(table.value) + table.summed(columns)
        switches = table.whole & (table.line < table.goal) | _scaled_switches(table)
        found = table.largest(np.where(switches, -np.inf, terms))
        found = np.where(np.isfinite(found), found, table.largest(terms))
        return np.where(np.isfinite(found), found, 0)


def by_group(sizes: Floats, groups: Ints) -> Floats:
    """For each argument, the largest size in its group; 0 for one that cannot be scaled."""
    found = np.full(len(groups) + 1, -np.inf)
    np.maximum.at(found, groups, sizes)
    found[-1] = 0
    return found[groups]


def _fit(table: Monomials, lower: Floats, upper: Floats, start: Floats | None) -> Floats:
    matrix, wanted, weight = _evidence(table, lower, upper)
    (row, column, value), size = matrix, table.width + table.lines
    back, x = Linear(column, row, value), np.zeros(size) if start is None else start.copy()
    for turn in range(_REWEIGHTINGS):
        missed = wanted - matrix.times(x, len(wanted))
        trust = weight / np.maximum(abs(missed), 1) if turn or start is not None else weight
        prior = _PRIOR / size / np.maximum(abs(x), 1)
        diagonal = totals(column, trust[row] * value**2, size) + prior
        # Conjugate gradients on the normal equations.
        rest, before, way, level = back.times(trust * missed, size) - prior * x, x, 0 * x, 1.0
        for _ in range(_STEPS):
            step = rest / diagonal
            if abs(step).max(initial=0) < 1e-3:
                break
            level, last = float((rest * step).sum()), level
            way = step + level / last * way
            pushed = back.times(trust * matrix.times(way, len(wanted)), size) + prior * way
            length = level / (way * pushed).sum()
            x, rest = x + length * way, rest - length * pushed
        if turn and abs(x - before).max(initial=0) < 0.3:
            break
    return x


def _larger(*ends: Floats) -> Floats:
    return floats(log2(np.where(np.isfinite(ends), ends, 0)).max(axis=0))


def _shares(values: Floats) -> Floats:
    """A number is one opinion, however often it is repeated."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return floats(1 / counts[which])


def _guards(sizes: Floats) -> Floats:
    """The weight of constants: a tiny one may only keep a flow or a denominator from 0."""
    return np.where(sizes < -_ORDINARY / 2, _GUARD * _shares(sizes), 1)


def _scaled_switches(table: Monomials) -> Bools:
    """The terms of M·f·(1 − z) in an inequality."""
    problem, size = table.problem, abs(table.value)
    gated = (table.summed(floats(table.integer)) > 0) & ~table.whole
    m = table.largest(np.where(gated, size, 0))[table.line]
    open_sided = np.pad(problem.lhs < problem.rhs, (0, table.lines - table.goal))[table.line]
    large = m / 2**8 > table.smallest(size)[table.line]
    return np.asarray(open_sided & large & (abs(size - m) < m / 8))


def _evidence(table: Monomials, lower: Floats, upper: Floats) -> tuple[Linear, Floats, Floats]:
    """Equations in the factors' sizes and the lines', with their right sides and weights."""
    problem, first, (degrees, groups) = table.problem, table.width, table.homogeneity()
    switched = np.zeros(table.lines, dtype=bool)  # an inequality, whose integers may carry an M
    switched[table.line[table.whole]] = True
    switched[: table.goal] &= problem.lhs < problem.rhs
    switched[table.goal :] = False
    faint = table.whole & switched[table.line] | (table.line == table.goal)
    faint |= _scaled_switches(table)
    each = np.arange(len(table.line))
    entries = [Linear.of(table.term, table.factor, 1.0), Linear.of(each, first + table.line, -1.0)]
    weight, constant = np.where(faint, _FAINT, 1), table.degree == 0
    weight[constant] *= _guards(log2(table.value[constant]))
    parts = [(Linear.join(entries), -log2(table.value), weight)]

    def sized(at: int, size: Floats, weight: Floats) -> None:
        known = np.flatnonzero(np.isfinite(size))
        parts.append((Linear.of(np.arange(len(known)), at + known, 1), size[known], weight[known]))

    # A huge limit may be a placeholder in a row as in a bound. What forces a size is none.
    limits = np.array([-problem.lhs, problem.rhs])
    side, reach = _larger(*np.where(limits > 2**_ORDINARY, 0, limits)), _larger(lower, upper)
    huge = np.isinf(side) & np.isfinite(stated := _larger(*limits))
    guards = np.where(problem.lhs < problem.rhs, _guards(side), 1)
    sides = np.where(switched[: table.goal], _FAINT, 1) * guards
    sized(
        first,
        np.where(huge, stated, side),
        np.where(huge, _FAINT * _shares(np.round(stated)), sides),
    )
    bounds = np.where(reach > _ORDINARY, _FAINT, _BOUND) * _shares(np.round(reach))
    sized(0, reach, np.where(problem.integer & (upper - lower <= 1), _LAW, bounds))
    operations, arguments = np.arange(table.width - table.own), first + table.goal + 1
    own = Linear.of(operations, table.own + operations, -1.0)
    laws = [Linear.join([own, degrees._replace(column=arguments + degrees.column)])]
    alike = np.flatnonzero(groups != np.arange(len(groups)))
    pairs = arguments + np.array([alike, np.maximum(groups[alike], 0)])
    laws.append(Linear.of(np.arange(len(alike)), pairs, [1 + 0 * alike, -1 * (groups[alike] >= 0)]))
    count = len(operations) + len(alike)
    parts.append((join_rows(laws), np.zeros(count), np.full(count, _LAW)))
    matrices, wanted, weights = zip(*parts, strict=True)
    return join_rows(matrices), np.concatenate(wanted), np.concatenate(weights)
