"""g <= b + M·(1 − z)   ==>   g <= b + m·(1 − z),   with m the largest proved value of g − b

Solvers take a binary within 1e-6 of 1 for 1, which a large M turns into a visible violation. Only
an M far above m is cut, and likewise only a huge bound that lies far outside the proved range.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.scaling.coefficients import Inequalities, cut_down, outward
from qplib2milp.reformulate.scaling.implied_binaries import implied_binaries
from qplib2milp.reformulate.scaling.magnitudes import Magnitudes, log2
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.support.sparse import Bools, Floats, Ints, distinct_values, floats, totals
from qplib2milp.support.tolerances import BIG_M, HUGE

_FAR = 200  # times what is needed, from which an M or a bound is cut
_UNHELD = 13  # an M that lets a variable reach 2^13 times its size is worth an LP
_PLACEHOLDER = 1.5e6


def _one_sided(table: Monomials) -> Floats:
    """For each term: 1 if its row has only an upper side, −1 if only a lower one, and else 0."""
    problem = table.problem
    signs = floats(np.isinf(problem.lhs)) - np.isinf(problem.rhs)
    return floats(np.pad(signs, (0, table.lines - table.goal))[table.line])


def _switches(table: Monomials) -> Bools:
    return np.asarray(table.whole & (table.degree > 0) & (_one_sided(table) != 0))


def may_have_big_m(table: Monomials) -> bool:
    others = table.largest(np.where(table.whole, -np.inf, abs(table.value)))[table.line]
    return bool((_switches(table) & (others > 0) & (abs(table.value) / (_FAR / 10) > others)).any())


def beside_big_m(table: Monomials) -> Ints:
    """The continuous variables in rows whose M is more than solvers hold."""
    others = table.largest(np.where(table.whole, 0, abs(table.value)))[table.line]
    big = np.isin(table.line, table.line[_switches(table) & (abs(table.value) > BIG_M * others)])
    return distinct_values(table.factor[big[table.term] & ~table.integer[table.factor]])


def with_implied_binaries(table: Monomials) -> tuple[Problem, Floats]:
    """The problem, and the way in which to round each variable that has become binary."""
    problem = table.problem
    least = table.smallest(np.where(table.whole, np.inf, abs(table.value)))[table.line]
    big = (_one_sided(table) != 0) & (abs(table.value) / _FAR > least)
    ways = implied_binaries(table, big[: len(problem.linear.row)])
    return (
        replace(problem, integer=problem.integer | (ways != 0)) if ways.any() else problem
    ), ways


def tightened(sizes: Magnitudes) -> tuple[Problem, tuple[Floats, Floats]]:
    """The problem, or one with its optimum; and its proved ranges."""
    lower, upper = sizes.ranges if sizes.is_plain else _harder_ranges(sizes)
    problem = cut(sizes.table, lower, upper)
    if not sizes.is_plain:
        problem = _without_placeholders(problem, sizes.fitted[: sizes.table.own], lower, upper)
    return problem, (lower, upper)


def _harder_ranges(sizes: Magnitudes) -> tuple[Floats, Floats]:
    """For the variables in switched rows that nothing but a huge number bounds so far."""
    problem, table, (lower, upper) = sizes.problem, sizes.table, sizes.ranges
    switched = np.zeros(table.lines, dtype=bool)
    switched[table.line[_switches(table)]] = True
    switched[[indicator.row for indicator in problem.extras.indicators]] = True
    inside = np.isin(np.arange(table.own), table.factor[switched[table.line[table.term]]])
    ends, size = log2(np.array([lower, upper])), sizes.fitted[: table.own]
    far = (ends > size + _UNHELD) & np.isfinite(ends) & inside & ~problem.integer
    if not (wanted := far.any(axis=0)).any():
        return lower, upper
    aside = (switched & (table.largest(sizes.terms) > sizes.lines + _UNHELD))[: table.goal]
    low, high = np.where(far, [[-np.inf], [np.inf]], [lower, upper])
    lhs, rhs = np.where(aside, -np.inf, problem.lhs), np.where(aside, np.inf, problem.rhs)
    part = replace(problem, lower=low, upper=high, lhs=lhs, rhs=rhs)
    low, high = sizes.proved(part, np.flatnonzero(wanted))
    lower, upper = np.clip(low, lower, upper), np.clip(high, lower, upper)
    upper = np.maximum(lower, upper)
    useful = np.clip(_of_use(table, lower, upper), lower, upper)
    return lower, np.where(far[1] & (_FAR * abs(useful) < upper), useful, upper)


def _of_use(table: Monomials, lower: Floats, upper: Floats) -> Floats:
    """The value past which a variable helps no row and not the objective: some optimum is below."""
    problem, (least, most) = table.problem, table.term_ranges(lower, upper)
    row, column, value = problem.linear
    found = np.where(problem.sign * problem.cost < 0, np.inf, lower)
    found[[*np.flatnonzero(table.nonlinear[: table.own]), *problem.extras.columns()]] = np.inf
    for side, terms, sign in ((problem.rhs, most, 1), (-problem.lhs, -least, -1)):
        helps = np.flatnonzero((sign * value < 0) & np.isfinite(side[row]))
        with np.errstate(invalid="ignore"):
            others = totals(table.line, terms, table.lines)[row[helps]] - terms[helps]
        needed = (others - side[row[helps]]) / abs(value[helps])
        np.maximum.at(found, column[helps], np.where(np.isnan(needed), np.inf, needed))
    return outward(found)


def _without_placeholders(problem: Problem, size: Floats, lower: Floats, upper: Floats) -> Problem:
    stated, proved = np.array([-problem.lower, problem.upper]), outward(np.array([-lower, upper]))
    reach = np.maximum(abs(proved).max(axis=0, where=proved < HUGE, initial=0), 2.0**size)
    huge = (stated > _FAR * reach) & (stated > _PLACEHOLDER * np.minimum(2.0**size, 1))
    huge &= np.isfinite(stated) & ((stated > _PLACEHOLDER) | (size < -_UNHELD))
    if not huge.any():
        return problem
    low, high = np.where(huge, np.where(problem.integer, np.floor(proved), proved), stated)
    return replace(problem, lower=0.0 - low, upper=high)


def cut(table: Monomials, lower: Floats, upper: Floats) -> Problem:
    """The ranges must be proved."""
    problem, more = table.problem, (0, table.lines - table.goal)
    low, high = np.sort(table.term_ranges(lower, upper) / table.value, axis=0)
    lhs = np.pad(problem.lhs, more, constant_values=-np.inf)
    rhs = np.pad(problem.rhs, more, constant_values=np.inf)
    rows = Inequalities(table.line, table.value, _switches(table), low, high, lhs, rhs)
    if (new := cut_down(rows, _FAR)) is rows:
        return problem
    sides = new.lhs[: table.goal], new.rhs[: table.goal]
    return replace(table.with_values(new.value), lhs=sides[0], rhs=sides[1])
