"""aᵖ for a >= 0 and a p that is not whole, and |a|ᵖ with the sign of a for p > 0."""

from collections.abc import Sequence
from math import copysign, inf, log

from qplib2milp.model.terms.curved import Curved
from qplib2milp.model.terms.term import CONCAVE, CONVEX


def raised(a: float, p: float) -> float:
    if a <= 0:
        return 0.0 if p > 0 else inf if p else 1.0
    return inf if p * log(a) > 709 else float(a**p)


class RealPower(Curved):
    family, domain = "power", (0.0, inf)

    def __init__(self, exponent: float) -> None:
        self.name, self.exponent = f"{self.family} {exponent!r}", exponent
        self.trend, self.is_open = 1 if exponent > 0 else -1, exponent < 0
        self.curvature, self.degrees = CONCAVE if 0 < exponent < 1 else CONVEX, (exponent,)

    def value(self, a: float) -> float:
        return raised(a, self.exponent)

    def slope(self, a: float) -> float:
        return self.exponent * raised(abs(a), self.exponent - 1)

    def inverse(self, t: float) -> float:
        return raised(t, 1 / self.exponent)

    def fault(self, value: float) -> str:
        return f"raises {value:.8g} to the power {self.exponent:g}"

    def spelled(self, arguments: Sequence[str]) -> str:
        return f"rpower({arguments[0]}, {self.exponent!r})"


class SignedRealPower(RealPower):
    """As in the head loss along a pipe, by Hazen and Williams."""

    family, domain = "signpower", (-inf, inf)

    def __init__(self, exponent: float) -> None:
        super().__init__(exponent)
        self._on_the_right, self.curvature = self.curvature, 0

    def value(self, a: float) -> float:
        return copysign(super().value(abs(a)), a)

    def inverse(self, t: float) -> float:
        return copysign(super().inverse(abs(t)), t)

    def inflections(self, low: float, high: float) -> list[float]:
        return [0.0] if low < 0 < high else []

    def bend(self, a: float) -> int:
        return self._on_the_right if a > 0 else -self._on_the_right

    def spelled(self, arguments: Sequence[str]) -> str:
        return f"signpower({arguments[0]}, {self.exponent!r})"
