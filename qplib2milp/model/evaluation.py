"""The values at a point of terms that are not quadratic.

Each is an interval, since an empty blend's 0/0 has no single one.
"""

from functools import cached_property
from math import isinf, prod

import numpy as np

from qplib2milp.model.extras import Extras, Polynomial
from qplib2milp.model.terms import may_blend, term_of, terms_in
from qplib2milp.model.terms.product import product_span, span
from qplib2milp.support.intervals import ANY, Interval, magnitude, nearest, times
from qplib2milp.support.sparse import Floats

_NO_FLOW = 1e-9  # a denominator that is this share of its unit is empty
_NO_MASS = 1e-6  # and so is its numerator, or a flow that multiplies the quotient


class TermValues:
    """The operations at a point. ``ranges``, the variables' bounds, say what is next to nothing.

    ``empty`` holds the operations that have no single value, and with ``means`` these lie between
    the values that they average. ``undefined`` holds the number to blame for each that has none.
    """

    def __init__(
        self,
        extras: Extras,
        x: Floats,
        ranges: tuple[Floats, Floats] | None = None,
        *,
        means: bool = False,
    ) -> None:
        self._extras, self.means = extras, means
        self._ranges = ranges or (np.full(len(x), -np.inf), np.full(len(x), np.inf))
        self.spans = [(value, value) for value in x.tolist()] + [ANY] * len(extras.operations)
        self.empty: set[int] = set()
        self.undefined: dict[int, float] = {}
        for k, term, arguments in terms_in(extras):
            values = [self.of(argument) for argument in arguments]
            blank = term.blank(arguments, self)
            blank = blank if blank and may_blend(arguments, extras) else None
            self.spans[~k] = blank or term.span(values)
            if blank:
                self.empty.add(k)
            elif (outside := term.outside(values)) is not None:
                self.undefined[k] = outside

    @cached_property
    def _units(self) -> list[float]:
        """A variable's is the most that it can be, up to 1. An operation's follows from those."""
        sizes = np.minimum(np.maximum(*map(abs, self._ranges)), 1)
        units: list[float] = np.where(sizes, sizes, 1).tolist() + [1] * len(self._extras.operations)
        for k, term, arguments in terms_in(self._extras):
            inner = [_unit(terms, units) for terms in arguments]
            if term.degrees:
                units[~k] = prod(
                    map(pow, inner if term.degrees[1:] else [max(inner)], term.degrees)
                )
        return units

    def is_empty(self, terms: Polynomial) -> bool:
        """Whether a denominator is 0 but for noise. One that the ranges keep from 0 never is."""
        if (size := magnitude(self.of(terms))[1]) > _NO_FLOW * _unit(terms, self._units):
            return False
        lower, upper = self._ranges
        ends = {j: (lower[j], upper[j]) if j >= 0 else ANY for key in terms for j in key}
        return not size or not magnitude(span(terms, ends))[0]

    def vanishes(self, terms: Polynomial) -> bool:
        return magnitude(self.of(terms))[0] <= _NO_MASS * _unit(terms, self._units)

    def excess(self, k: int) -> float:
        """How far an operation is from being defined, in its argument's unit; 1 at a pole."""
        operator, arguments, _ = self._extras.operations[k]
        value, term = self.undefined.get(k, 0.0), term_of(operator)
        distance = 0 if term.is_open else abs(nearest(value, term.domain) - value)
        return distance / _unit(arguments[0], self._units) or 1.0

    def terms(self, terms: Polynomial) -> list[Interval]:
        parts = []
        for key, value in terms.items():
            part = product_span(key, self.spans)
            if isinf(part[1] - part[0]) and any(
                magnitude(self.spans[j])[1] <= _NO_MASS * self._units[j] for j in key
            ):
                part = 0.0, 0.0
            parts.append(times((value, value), part))
        return parts

    def of(self, terms: Polynomial) -> Interval:
        parts = self.terms(terms)
        return sum((part[0] for part in parts), 0.0), sum((part[1] for part in parts), 0.0)


def _unit(terms: Polynomial, units: list[float]) -> float:
    sizes = (abs(value) * prod(units[j] for j in key) for key, value in terms.items())
    return max(sizes, default=0) or 1.0
