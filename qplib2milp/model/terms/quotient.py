"""a/b   ==>   t,   with t·b = a

Needs a finite range for t. A mean lies between the values that it averages, even where b can be 0.
A flow in the numerator stays outside, x·a/b = x·t, so that all outflows of a pool share one t.

0/0 of amounts is an empty blend: any number, or any between the values that it averages; but it is
0 where it is also multiplied by a flow of 0.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import isfinite

from qplib2milp.model.extras import (
    Monomial,
    Polynomial,
    added,
    constant,
    multiple,
    multiplied,
    scaled,
    without,
)
from qplib2milp.model.terms.context import Evaluator, Need, Point, Restatement
from qplib2milp.model.terms.product import Spans, span
from qplib2milp.model.terms.term import RATIOS, Arguments, Term
from qplib2milp.support.errors import InputError
from qplib2milp.support.intervals import ANY, Interval, hull, over


class Quotient(Term):
    name, stage, degrees, one_sided, is_ratio = "quotient", RATIOS, (1, -1), False, True

    def span(self, arguments: Sequence[Interval]) -> Interval:
        return over(*arguments)

    def rows(self, t: Polynomial, arguments: Arguments) -> list[tuple[Polynomial, Interval]]:
        return [(added(multiplied(t, arguments[1]), scaled(arguments[0], -1)), (0, 0))]

    def needs(self, draft: Restatement, k: int) -> Iterable[Need]:
        draft.shared[k] = _factored(draft, k)
        return () if draft.shared[k] else super().needs(draft, k)

    def restate(self, draft: Restatement, k: int) -> Polynomial:
        top, bottom = draft.extras.operations[k].arguments
        one: Polynomial = {(): 1.0}
        outside, top, ends = draft.shared[k] or (one, top, draft.ranges.stored(~k))
        alike = draft.shared.setdefault((frozenset(top), frozenset(bottom)), [])
        for a, b, t in alike:
            if multiple(top, a) and multiple(bottom, b):
                return multiplied(outside, {(t,): multiple(top, a) / multiple(bottom, b)})

        def value(value_of: Evaluator) -> float:
            return value_of(top) / divisor if (divisor := value_of(bottom)) else 0.0

        t = draft.variable(("quotient", "t", draft.subject(~k)), ends, value)
        draft.row(("quotient", "is", draft.subject(~k)), *self.rows({(t,): 1.0}, (top, bottom))[0])
        alike.append((top, bottom, t))
        return multiplied(outside, {(t,): 1.0})

    def folded(self, arguments: Arguments) -> Polynomial | Arguments:
        top, bottom = arguments
        if (divisor := constant(bottom)) == 0:
            raise InputError("division by zero")
        if divisor is None:
            return arguments if top else {}
        return {key: value / divisor for key, value in top.items()}

    def outside(self, values: Sequence[Interval]) -> float | None:
        return values[0][0] if values[1] == (0, 0) else None

    def blank(self, arguments: Arguments, point: Point) -> Interval | None:
        top, bottom = arguments
        if not (point.is_empty(bottom) and point.vanishes(top)):
            return None
        if any(all(map(point.vanishes, parts)) for parts in factorings(top, bottom)):
            return 0.0, 0.0
        values = averaged(top, bottom) if point.means else None
        return hull(map(point.of, values)) if values else ANY

    def fault(self, value: float) -> str:
        return f"divides {value:.8g} by 0"

    def spelled(self, arguments: Sequence[str]) -> str:
        return "/".join(f"({text})" if set(text) & set(" */") else text for text in arguments)


def _factored(draft: Restatement, k: int) -> tuple[Polynomial, Polynomial, Interval] | None:
    """What stays outside the quotient, the numerator that is left, and the range of that ratio."""
    top, bottom = draft.extras.operations[k].arguments
    for outside, inside in factorings(top, bottom):
        plain = all(j >= 0 for key in outside for j in key)
        if plain and (len(outside) == 1 or draft.widths[k] <= 2):
            low, high = draft.ranges.ratio(inside, bottom)
            if isfinite(high - low):
                return outside, inside, (low, high)
    return None


def averaged(top: Polynomial, bottom: Polynomial) -> list[Polynomial] | None:
    """The v_i with top = Σ w_i·v_i, where the w_i are the terms of ``bottom``.

    If these all have one sign, the quotient is a mean of the v_i.
    """
    values: dict[Monomial, Polynomial] = {weight: {} for weight in bottom}
    by_factor: dict[int, list[Monomial]] = {}
    for weight in filter(None, bottom):
        by_factor.setdefault(weight[-1], []).append(weight)
    for key, value in top.items():
        near = [weight for j in key for weight in by_factor.get(j, ())] + [()] * (() in bottom)
        for weight in near:
            if (rest := without(key, weight)) is not None:
                values[weight][rest] = value / bottom[weight]
                break
        else:
            return None
    return list(values.values())


def mean_span(top: Polynomial, bottom: Polynomial, spans: Spans) -> Interval:
    low, high = hull(span({key: value}, spans) for key, value in bottom.items())
    values = None if low < 0 < high else averaged(top, bottom)
    return hull(span(terms, spans) for terms in values) if values else ANY


def factorings(top: Polynomial, bottom: Polynomial) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Ways to read a numerator as a flow times a sum, as in x·(3a + b) / (a + b): the best first.

    Each is a pair (outside, inside) of polynomials, and no term of either is constant.
    """
    below = {j for key in bottom for j in key}
    table: dict[Monomial, Polynomial] = {}
    for key, value in top.items():
        outside = tuple(j for j in key if j not in below)
        table.setdefault(outside, {})[tuple(j for j in key if j in below)] = value
    inside = next(iter(table.values()), {})
    if inside and () not in inside and () not in table:
        multiples = {key: multiple(terms, inside) for key, terms in table.items()}
        if all(multiples.values()):
            yield multiples, inside
    common = Counter(next(iter(top), ()))
    for key in top:
        common &= Counter(key)
    for j in sorted(common, reverse=True):
        inside = {without(key, (j,)) or (): value for key, value in top.items()}
        if () not in inside:
            yield {(j,): 1.0}, inside
