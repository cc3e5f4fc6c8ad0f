"""Quotients and products of powers that are convex on the side that their row needs

    (α·b + β)/b   ==>   α + β·b^−1             Π a^p   ==>   exp(Σ p·log a),   if each p < 0
    Π a^p >= c    ==>   Σ p·log a >= log c,   if each p > 0

Each a and b is linear and proved positive. The results are functions of one variable with one
curvature, which need no binary, where products of two would each put a factor on a grid.
"""

from math import inf, log

from qplib2milp.model.extras import (
    Monomial,
    Operation,
    Polynomial,
    added,
    constant,
    is_quadratic,
    multiple,
    scaled,
)
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import term_of
from qplib2milp.model.terms.product import span
from qplib2milp.model.terms.real_power import RealPower
from qplib2milp.reformulate.convex.operations import Restating
from qplib2milp.reformulate.rewrite.rewriting import Draft

_Powers = list[tuple[Polynomial, float]]


def convex_powers(problem: Problem, assume_bound: float | None) -> Draft | None:
    if not problem.extras.operations:
        return None
    draft = _Convex(problem, assume_bound)
    for row in problem.extras.terms:
        draft.restate(row)
    return draft if len(draft.operations) > len(problem.extras.operations) else None


class _Convex(Restating):
    def restate(self, row: int) -> None:
        source, terms = self.source, self.terms[row]
        lhs, rhs = self.sides[row] if row != OBJECTIVE else (0.0, 0.0)
        sign = source.sign if row == OBJECTIVE else (rhs < inf) - (lhs > -inf)
        if not sign:
            return
        others = [] if row == OBJECTIVE else [key for key in self.body(row) if key not in terms]
        alone = row != OBJECTIVE and len(terms) == 1 and not others
        # Clearing the denominator of such a row leaves nothing to put on a grid.
        exact = row != OBJECTIVE and len(terms) == 1 and len(others) <= 1
        exact = exact and all(self.is_whole({key: 1.0}) for key in others)
        parts = []
        for key, value in terms.items():
            found = None
            if len(key) == 1 and not exact:
                found = self._hyperbola(key[0], sign * value)
            elif len(key) > 1 and (powers := self._powers(key)):
                exponents = [p for _, p in powers]
                least = (rhs if sign > 0 else lhs) / value
                if alone and sign * value < 0 < min(*exponents, least):
                    self.set_row(row, self._logarithm(key, powers), (log(least), inf))
                    return
                if max(exponents) < 0 < sign * value:
                    found = self.operation(
                        "exp", self._logarithm(key, powers), line=self._line(key)
                    )
            parts.append(scaled(found or {key: 1.0}, value))
        self.terms[row] = added(*parts)

    def _line(self, key: Monomial) -> int:
        return self.operations[~min(key)].line

    def _is_positive(self, terms: Polynomial) -> bool:
        if not all(len(key) < 2 and is_quadratic(key) for key in terms):
            return False
        return span(terms, self.stated)[0] > 0 or self.ranges.of(terms)[0] > 0

    def _hyperbola(self, j: int, weight: float) -> Polynomial | None:
        operator, arguments, line = self.operations[~j]
        if not term_of(operator).is_ratio:
            return None
        top, bottom = ({key: v for key, v in terms.items() if key} for terms in arguments)
        alpha = multiple(top, bottom)
        beta = arguments[0].get((), 0.0) - alpha * arguments[1].get((), 0.0)
        if (top and not alpha) or weight * beta <= 1e-9 * abs(weight * arguments[0].get((), 0.0)):
            return None
        if self.is_whole(dict.fromkeys(bottom, 1.0)) or not self._is_positive(arguments[1]):
            return None
        inverse = self.operation("power -1.0", arguments[1], line=line)
        return added({(): alpha}, scaled(inverse, beta))

    def _powers(self, key: Monomial) -> _Powers:
        """Empty unless each factor is a power of something positive, and one is a real power."""
        found: _Powers = []
        for j in key:
            plain = Operation("bracket", ({(j,): 1.0},))
            operator, arguments, _ = self.operations[~j] if j < 0 else plain
            term = term_of(operator)
            if term.is_ratio and constant(arguments[0]) == 1:
                found.append((arguments[1], -1.0))
            elif len(term.degrees or ()) == 1 and term.trend and len(arguments) == 1:
                assert term.degrees
                found.append((arguments[0], term.degrees[0]))
            else:
                return []
        real = any(j < 0 and isinstance(term_of(self.operations[~j][0]), RealPower) for j in key)
        return found if real and all(self._is_positive(terms) for terms, _ in found) else []

    def _logarithm(self, key: Monomial, powers: _Powers) -> Polynomial:
        line = self._line(key)
        return added(*(scaled(self.operation("log", terms, line=line), p) for terms, p in powers))
