"""aᵇ for a variable b. A negative a needs a whole b, and 0ᵇ needs b >= 0."""

from collections.abc import Sequence

from qplib2milp.model.terms.real_power import raised
from qplib2milp.model.terms.term import Term
from qplib2milp.support.intervals import Interval, magnitude


class VariablePower(Term):
    name = "power"

    def span(self, arguments: Sequence[Interval]) -> Interval:
        (low, high), (least, most) = base, exponent = arguments
        sizes = [raised(a, b) for a in magnitude(base) for b in exponent]
        if low >= 0 or (least == most and least % 2 == 0):
            return min(sizes), max(sizes)
        return -max(sizes), -min(sizes) if high < 0 and least == most else max(sizes)

    def outside(self, values: Sequence[Interval]) -> float | None:
        (low, high), (least, most) = values
        fraction = high < 0 and least == most and least % 1 != 0
        return high if fraction or (low == high == 0 and most < 0) else None

    def fault(self, value: float) -> str:
        return f"raises {value:.8g} to a {'fractional' if value else 'negative'} power"

    def spelled(self, arguments: Sequence[str]) -> str:
        return f"rpower({', '.join(arguments)})"
