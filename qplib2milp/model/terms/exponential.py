"""exp(a). A reader writes cᵃ as exp(a·log c)."""

from math import exp, inf, log

from qplib2milp.model.terms.curved import Curved
from qplib2milp.model.terms.term import CONVEX


class Exponential(Curved):
    name, curvature = "exp", CONVEX

    def value(self, a: float) -> float:
        return inf if a > 709 else exp(a)

    def slope(self, a: float) -> float:
        return self.value(a)

    def inverse(self, t: float) -> float:
        return log(t) if t > 0 else -inf
