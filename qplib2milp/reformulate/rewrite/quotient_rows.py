"""a/b <= c   ==>   a − c·b <= 0,   where b >= 0 is proved

It takes any row whose quotients share one denominator and stand beside a constant, or beside one
variable: q = a/b becomes q·b = a, as a pool's quality is usually written. With b <= 0 the sense
turns, and a range becomes two rows. Where b can be 0, the new row also admits 0/0, an empty blend,
unless b = 0 is a pole.
"""

from dataclasses import replace
from functools import cache
from math import inf, isfinite, isinf
from typing import NamedTuple

import numpy as np

from qplib2milp.bounds.poles import Pole, poles
from qplib2milp.bounds.priced import priced_quotients
from qplib2milp.bounds.term_ranges import TermRanges
from qplib2milp.detect.convexity import completed_squares
from qplib2milp.model.extras import Polynomial, added, multiple, multiplied, scaled
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import may_blend, ratios_in, term_of
from qplib2milp.model.terms.product import span
from qplib2milp.model.terms.quotient import factorings
from qplib2milp.reformulate.chain import Note
from qplib2milp.reformulate.rewrite.poles import state_either_side, state_poles
from qplib2milp.reformulate.rewrite.rewriting import Draft
from qplib2milp.support.errors import and_more
from qplib2milp.support.intervals import Interval, magnitude, over
from qplib2milp.support.tolerances import round_up


class _QuotientRow(NamedTuple):
    """rest + top / bottom"""

    rest: Polynomial
    top: Polynomial
    bottom: Polynomial


def clear_denominators(problem: Problem, assume_bound: float | None) -> Draft | None:
    if not (ratios := ratios_in(problem.extras)):
        return None
    draft = Draft(problem, assume_bound)
    found = {i: row for i in problem.extras.terms if (row := _parts(draft, i))}
    # No blend may meet these rows, so that it must stay empty: they prove nothing here.
    lhs, rhs = problem.lhs.copy(), problem.rhs.copy()
    lhs[list(found)], rhs[list(found)] = -np.inf, np.inf
    ranges = cache(lambda: TermRanges(replace(problem, lhs=lhs, rhs=rhs)))

    def signed(terms: Polynomial) -> Interval:
        ends = span(terms, draft.stated)
        return ends if magnitude(ends)[0] else ranges().signed(terms)

    switched, apart = {indicator.row for indicator in problem.extras.indicators}, poles(problem)
    for i, row in found.items():
        low, high = signed(row.bottom)
        sign = 1 if low >= 0 else -1 if high <= 0 else 0
        if sign or draft.sides[i][0] == draft.sides[i][1]:
            if (low > 0 or high < 0) and row.rest and i not in switched:
                _state_range(draft, i, row, ranges())
            elif row.rest and (priced := priced_quotients(problem).get(i)):
                _state_priced(draft, i, row, priced)
            _clear(draft, i, row, sign)
        if low == 0 == high:
            draft.row(("quotient", "empty", draft.rows[i]), row.top, (0, 0))
    barred = {frozenset(ratios[k][1].items()) for k in apart}
    apart, empty = dict(apart), []
    for k, (top, bottom) in ratios.items():
        if frozenset(bottom.items()) in barred or magnitude(span(top, draft.stated))[0]:
            continue
        low, high = signed(bottom)
        if magnitude((low, high))[0]:
            continue
        if low == high or (may_blend((top, bottom), problem.extras) and not low < 0 < high):
            empty.append(k)
            continue
        barred.add(frozenset(bottom.items()))
        if low < 0 < high:
            state_either_side(draft, k)
        else:
            apart[k] = Pole(-1 if low else 1, 0.0, high - low, [])
    state_poles(draft, apart)
    if empty:
        where = and_more(draft.wording.operation(empty[0]), len(empty))
        text = f"a denominator can be 0 in {where}: 0/0 is taken for an empty blend, of any quality"
        draft.notes.append(Note("empty blend", text))
    return draft


def _parts(draft: Draft, i: int) -> _QuotientRow | None:
    if i == OBJECTIVE or not any(map(isfinite, draft.sides[i])):
        return None
    rest, tops, bottom = {}, [], None
    for key, value in draft.body(i).items():
        operation = draft.extras.operations[~key[0]] if len(key) == 1 and key[0] < 0 else None
        if operation is None or not term_of(operation.operator).is_ratio:
            rest[key] = value
            continue
        bottom = bottom or operation.arguments[1]
        if not (factor := multiple(operation.arguments[1], bottom)):
            return None
        tops.append(scaled(operation.arguments[0], value / factor))
    if bottom is None or len(rest) > 1 or any(len(key) > 1 or key[0] < 0 for key in rest):
        return None
    top = added(*tops)
    cone = completed_squares(top) or completed_squares(scaled(top, -1))
    if rest and not cone and any(factorings(top, bottom)):  # a flow times a quality, and so a pool
        return None
    return _QuotientRow(rest, top, bottom)


def _state_range(draft: Draft, i: int, row: _QuotientRow, ranges: TermRanges) -> None:
    """From q·(a + b + 1e-6) = 3a + b, propagation would bound q only by millions."""
    (((j,), value),), (lhs, rhs) = row.rest.items(), draft.sides[i]
    stated = draft.bounds[j]
    if isinf(stated[1] - stated[0]):
        low, high = ranges.ratio(row.top, row.bottom)
        ends = over((lhs - high, rhs - low), (value, value))
        size = max((abs(v / value) for v in (lhs, rhs, low, high) if isfinite(v)), default=0)
        low = -round_up(-ends[0], size) if isinf(stated[0]) else stated[0]
        draft.tighten(j, (low, round_up(ends[1], size) if isinf(stated[1]) else stated[1]))


def _state_priced(draft: Draft, i: int, row: _QuotientRow, ranges: dict[int, Interval]) -> None:
    (((j,), value),), (lhs, rhs) = row.rest.items(), draft.sides[i]
    terms = {key: factor for key, factor in draft.body(i).items() if key not in row.rest}
    low, high = span(terms, {~k: ends for k, ends in ranges.items()})
    draft.tighten(j, over((lhs - high, rhs - low), (value, value)))


def _clear(draft: Draft, i: int, row: _QuotientRow, sign: int) -> None:
    (lhs, rhs), name = draft.sides[i], draft.rows[i]
    limits = [(rhs, (0.0, 0.0))] if lhs == rhs else [(rhs, (-inf, 0.0)), (lhs, (0.0, inf))]
    for second, (limit, sides) in enumerate(pair for pair in limits if isfinite(pair[0])):
        product = multiplied(added(row.rest, {(): -limit}), row.bottom)
        terms = scaled(_cancelled(row.top, product), sign or 1)
        if not second:
            draft.set_row(i, terms, sides)
            continue
        new = draft.row(("quotient", "lower", name), terms, sides)
        switches = [s._replace(row=new) for s in draft.extras.indicators if s.row == i]
        draft.extras = replace(draft.extras, indicators=(*draft.extras.indicators, *switches))
    if lhs != rhs:
        draft.keep_sign(("quotient", "sign", name), row.bottom, sign)


def _cancelled(left: Polynomial, right: Polynomial) -> Polynomial:
    """The sum, without what rounding leaves of terms that cancel."""
    return {k: v for k, v in added(left, right).items() if abs(v) > 1e-14 * abs(left.get(k, 0))}
