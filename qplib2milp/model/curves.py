"""What a rewritten problem holds beside its quadratic rows: y = f(x), between two of its columns.

Without its curves the problem is a relaxation, since y keeps its range. So a bound may ignore them,
but a restriction, a file or a claim that a model is exact may not.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from qplib2milp.model.terms.curved import Curved
from qplib2milp.support.intervals import Interval, nearest
from qplib2milp.support.sparse import Floats, Ints, ints

_CLEAR = 1e-5


@dataclass(frozen=True)
class Curve:
    """``up``·y = f(``across``·x). The methods speak of the columns x and y."""

    function: Curved
    x: int
    y: int
    side: int  # 1 if y >= f(x) is enough, -1 if y <= f(x) is, and else 0
    across: float = 1.0
    up: float = 1.0
    title: str = ""  # such as "exp(a) in row limit"

    @property
    def sides(self) -> Interval:
        """Of y − f(x)."""
        return -inf if self.side < 0 else 0.0, inf if self.side > 0 else 0.0

    def clear_of_pole(self, low: float, high: float) -> float:
        """The least x for a point. From nearer, a solver's tolerance would reach the pole."""
        return _CLEAR * min(high, 1) if self.function.is_open and low <= 0 else low

    def value(self, at: float) -> float:
        return self.function.value(self.across * at) / self.up

    def slope(self, at: float) -> float:
        return self.function.slope(self.across * at) * self.across / self.up

    def inverse(self, y: float) -> float:
        """Of a monotone function, at the nearest value that it takes."""
        image = self.function.span([self.function.domain])
        return self.function.inverse(nearest(self.up * y, image)) / self.across

    def bend(self, at: float) -> int:
        return self.function.bend(self.across * at)

    def inflections(self, low: float, high: float) -> list[float]:
        found = self.function.inflections(self.across * low, self.across * high)
        return [at / self.across for at in found]

    def periods(self, low: float, high: float) -> float:
        period = self.function.period
        return (high - low) * self.across / period if period < inf else 0.0

    def span(self, low: float, high: float) -> Interval:
        least, most = self.function.span([(self.across * low, self.across * high)])
        return least / self.up, most / self.up

    def argument_span(self, least: float, most: float) -> Interval:
        low, high = self.function.argument_span((self.up * least, self.up * most))
        return low / self.across, high / self.across

    def missed(self, point: Floats) -> float:
        """How far y is on a wrong side of f(x)."""
        error = float(point[self.y]) - self.value(float(point[self.x]))
        return max(-self.side * error, 0.0) if self.side else abs(error)


Curves = tuple[Curve, ...]


def arguments(curves: Iterable[Curve]) -> Ints:
    return ints([curve.x for curve in curves])


def renumbered(curves: Curves, source: Ints) -> Curves:
    """For a problem whose variable j is the column ``source[j]``."""
    at = {column: j for j, column in enumerate(source.tolist())} if curves else {}
    return tuple(replace(curve, x=at[curve.x], y=at[curve.y]) for curve in curves)


def narrowed(curves: Curves, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The ranges that are left where each y is f(x), as it may be at every feasible point."""
    lower, upper = lower.copy(), upper.copy()
    for curve in curves:
        x, y = curve.x, curve.y
        for j, of, rule in ((y, x, curve.span), (x, y, curve.argument_span)):
            ends = np.array(rule(float(lower[of]), float(upper[of])))
            ends = np.where(abs(ends) < 1e15, ends, (-inf, inf))
            lower[j], upper[j] = np.clip(ends, lower[j], upper[j])
    return lower, upper
