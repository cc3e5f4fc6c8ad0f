"""d·f(x/d)   ==>   f(x) − (1 − z)·(1 − ε)·f(0),   with d = ε + (1 − ε)·z and 0 <= x <= u·z

That is how a disjunction's hull is written for a local solver (Furman, Sawaya and Grossmann, 2020).
For a binary z the two are equal, and the second has no quotient to hide that f is convex.
"""

from math import isfinite, nan, prod

from qplib2milp.detect.convexity import switches
from qplib2milp.model.extras import Polynomial, added, multiplied, scaled
from qplib2milp.model.problem import Problem
from qplib2milp.model.terms import ratios_in, term_of
from qplib2milp.reformulate.convex.operations import Restating
from qplib2milp.reformulate.rewrite.rewriting import Draft


def plain_perspectives(problem: Problem, assume_bound: float | None) -> Draft | None:
    ratios = ratios_in(problem.extras)
    if not any(len(bottom) == 2 and () in bottom for _, bottom in ratios.values()):
        return None
    draft = _Plain(problem, assume_bound)
    for row, terms in problem.extras.terms.items():
        if len(found := draft.binaries(terms)) == 1:
            draft.terms[row] = draft.unswitched(draft.plain(terms, *found), *found)
    return draft if draft.terms != problem.extras.terms else None


class _Plain(Restating):
    def __init__(self, source: Problem, assume_bound: float | None) -> None:
        super().__init__(source, assume_bound)
        self._switch = switches(source).tolist()
        self._binaries: list[set[int]] = []  # for each operation, those of such quotients in it
        self._ratios: dict[int, float] = {}  # each one's denominator at z = 1
        for k, (operator, arguments, _) in enumerate(source.extras.operations):
            found = {z for terms in arguments for z in self.binaries(terms)}
            z = self._binary_of(arguments[-1]) if term_of(operator).is_ratio else None
            if z is not None and self._off(arguments[0], z) == 0:
                self._ratios[k], found = sum(arguments[1].values()), found | {z}
            self._binaries.append(found)

    def binaries(self, terms: Polynomial) -> set[int]:
        return {z for key in terms for j in key if j < 0 for z in self._binaries[~j]}

    def _binary_of(self, terms: Polynomial) -> int | None:
        """The z of a + b·z, where that is positive."""
        key = max(terms, default=(), key=len)
        fits = terms.keys() == {(), key} and len(key) == 1 and self.is_binary(key[0])
        return key[0] if fits and min(terms[()], sum(terms.values())) > 0 else None

    def _off(self, terms: Polynomial, z: int) -> float:
        """Its value at z = 0, or NaN if that does not decide it."""

        def factor(j: int) -> float:
            if j >= 0:
                return 0.0 if z in (j, self._switch[j]) else nan
            operator, arguments, _ = self.operations[~j]
            values, term = [(self._off(each, z),) * 2 for each in arguments], term_of(operator)
            known = isfinite(sum(low for low, _ in values)) and term.outside(values) is None
            low, high = term.span(values) if known else (nan, nan)
            return low if low == high else nan

        return sum(value * prod(map(factor, key)) for key, value in terms.items())

    def plain(self, terms: Polynomial, z: int) -> Polynomial:
        """Without the quotients of z, and with their brackets multiplied out."""
        parts = []
        for key, value in terms.items():
            part: Polynomial = {(): value}
            for j in key:
                part = multiplied(part, self._factor(j, z))
            parts.append(part)
        return added(*parts)

    def _factor(self, j: int, z: int) -> Polynomial:
        if j < 0:
            operator, arguments, line = self.operations[~j]
            if ~j in self._ratios:
                return scaled(self.plain(arguments[0], z), 1 / self._ratios[~j])
            if operator == "bracket" and (self._binaries[~j] or self._binary_of(*arguments) == z):
                return self.plain(arguments[0], z)
            if self._binaries[~j]:
                return self.operation(operator, *(self.plain(a, z) for a in arguments), line=line)
        return {(j,): 1.0}

    def unswitched(self, terms: Polynomial, z: int) -> Polynomial:
        """z·g is g − (1 − z)·g(0), if z = 0 decides g."""
        parts: list[Polynomial] = []
        for key, value in terms.items():
            rest = tuple(j for j in key if j != z)
            off = self._off({rest: value}, z) if rest and z in key else nan
            parts += [{rest: value}, {(): -off, (z,): off}] if isfinite(off) else [{key: value}]
        return added(*parts)
