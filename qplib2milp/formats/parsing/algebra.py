"""Turns any reader's expression tree into polynomials and ``Extras``.

A reader walks its tree from the leaves up. A number is ``{(): 2.5}``, the variable j is
``{(j,): 1.0}``, and every other node is one call of ``apply``. It may add polynomials up itself,
and it evaluates functions of constants, such as exp(2), itself. For x·√y <= 3:

    builder = ProblemBuilder(algebra := Algebra(file))
    root = algebra.apply("sqrt", {(y,): 1.0}, line=7, term="sqrt(y)")
    builder.add_row("limit", algebra.apply("product", {(x,): 1.0}, root, line=7), -inf, 3, line=7)

A quadratic expression comes out expanded, and leaves nothing here.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import inf, isfinite, prod

from qplib2milp.model.extras import (
    Extras,
    Indicator,
    Monomial,
    Operation,
    Polynomial,
    Semicontinuous,
    SpecialSet,
    added,
    constant,
    is_quadratic,
    multiple,
    multiplied,
    scaled,
    summed,
)
from qplib2milp.model.terms import TERMS, term_of
from qplib2milp.model.terms.real_power import RealPower, SignedRealPower
from qplib2milp.support.errors import InputError, Reason
from qplib2milp.support.limits import Limits

MAX_DEGREE = 100
"""The most factors in one product."""

_MOST_REFUSALS = 20

Term = str | Callable[[], str]
"""An expression as the user wrote it, or a function that gives it when a message needs it."""


def add_to(total: Polynomial, terms: Polynomial, scale: float = 1.0) -> Polynomial:
    """Add a multiple of ``terms`` to ``total``, in place. Zeros stay, and nothing is sorted."""
    for key, value in terms.items():
        value = scale * value if value else 0.0
        total[key] = summed(total[key], value) if key in total else value
    return total


def _of_terms(left: Polynomial, right: Polynomial) -> Polynomial | None:
    """The product of two single terms, if it is quadratic. Most of a large model is these."""
    if len(left) != 1 or len(right) != 1:
        return None
    ((a, u),), ((b, v),) = left.items(), right.items()
    return {a + b: u * v} if u and v and is_quadratic(a + b) else None


class Algebra:
    def __init__(self, file: str | None = None, limits: Limits | None = None) -> None:
        self.file, self.limits = file, limits or Limits()
        self.beyond_quadratic = False  # while it is False, ``split`` has nothing to do
        self._operations: list[Operation] = []
        self._known: dict[object, int] = {}
        self._terms: dict[int, Polynomial] = {}
        self._expanded = 0
        self._line = 0
        self._term: Term = ""
        self._refused: dict[str, InputError] = {}  # the first of each kind
        self.located: Callable[[InputError], InputError] = lambda error: error

    def apply(
        self, name: str, *arguments: Polynomial, line: int = 0, term: Term = ""
    ) -> Polynomial:
        """A new polynomial, or an InputError that gives ``line`` and ``term``.

        ``sum`` and ``product`` take any number of arguments, ``power`` and ``signpower`` two,
        ``minus`` one or two, and ``square`` one. Any other name is one of ``TERMS``, or is refused
        in the same words for every format. Equal subexpressions become one operation.
        """
        self._line, self._term = line, term
        if name == "product" and len(arguments) == 2 and (simple := _of_terms(*arguments)):
            return simple
        parts = [added(argument) for argument in arguments]
        match name:
            case "sum":
                return added(*parts)
            case "minus":
                return added(*parts[:-1], add_to({}, parts[-1], -1.0))
            case "square":
                return self._product(parts * 2)
            case "product":
                return self._product(parts)
            case "power":
                return self._power(*parts)
            case "signpower":
                return self._signed_power(*parts)
        if name not in TERMS:
            return self.refused(f"the function {name} of a variable", line, term)
        return self._folded(name, *parts)

    def refused(self, what: str, line: int = 0, term: Term = "") -> Polynomial:
        """Stands for what cannot be rewritten, so that reading goes on. ``extras`` then raises."""
        if what not in self._refused:
            self._line, self._term = line, term
            self._refused[what] = self.located(self._error(f"{what} cannot be converted"))
        return self._operation("refused", [{(): float(len(self._operations))}])

    def refusal(self, what: str, line: int = 0, term: Term = "") -> InputError:
        """The error for something that reading cannot get past, such as "the operator 99"."""
        self.refused(what, line, term)
        return self._refusal()

    def split(self, row: int, terms: Polynomial) -> Polynomial:
        """The quadratic part of a row, or of OBJECTIVE. The rest is kept for ``extras``."""
        if not self.beyond_quadratic:
            return terms
        rest = {key: value for key, value in terms.items() if not is_quadratic(key)}
        if rest:
            self._terms[row] = added(self._terms.get(row, {}), rest)
        return {key: value for key, value in terms.items() if key not in rest}

    def extras(
        self,
        sets: Iterable[SpecialSet] = (),
        semicontinuous: Iterable[Semicontinuous] = (),
        indicators: Iterable[Indicator] = (),
    ) -> Extras:
        """All that ``split`` has kept, and the special parts that are given."""
        if self._refused:
            raise self._refusal()
        return Extras(
            operations=tuple(self._operations),
            terms=self._terms,
            sets=tuple(sets),
            semicontinuous=tuple(semicontinuous),
            indicators=tuple(indicators),
        ).pruned()

    def _error(self, cause: str, reason: Reason = "malformed", advice: str = "") -> InputError:
        term = " ".join((self._term() if callable(self._term) else self._term).split())
        if term:
            cause += f", in {term if len(term) <= 80 else term[:77] + '...'}"
        return InputError(cause + advice, self.file, self._line or None, reason=reason)

    def _refusal(self) -> InputError:
        first, *others = self._refused.values()
        causes = [e.cause + f" (line {e.line})" * bool(e.line) for e in others[:_MOST_REFUSALS]]
        cause = "; ".join([first.cause, *causes, *["and more"] * (len(others) > len(causes))])
        advice = (
            "products, quotients, powers, sqrt, exp, log, tanh, sin, cos, abs, min and max can be"
        )
        place = first.file, first.line, first.column, first.excerpt
        return InputError(f"{cause}; {advice}", *place, reason="not quadratic")

    def _operation(self, operator: str, arguments: Sequence[Polynomial]) -> Polynomial:
        key = operator, *(frozenset(argument.items()) for argument in arguments)
        number = self._known.setdefault(key, len(self._operations))
        if number == len(self._operations):
            self._operations.append(Operation(operator, tuple(arguments), self._line))
            self.beyond_quadratic = True
        return {(~number,): 1.0}

    def _product(self, factors: list[Polynomial]) -> Polynomial:
        if not all(factors):
            return {}
        if self._operations and (joined := self._joined(factors)) is not None:
            return joined
        degree = sum(max(map(len, factor)) for factor in factors)
        if degree > MAX_DEGREE:
            raise self._too_many(degree)
        sums = [len(factor) for factor in factors if len(factor) > 1]
        if degree > 2:
            self.beyond_quadratic = True
            if len(sums) > 1:  # multiplied out, they could grow without limit
                factors = [self._operation("bracket", [f]) if len(f) > 1 else f for f in factors]
        elif len(sums) > 1:
            self._expanded += prod(sums)
            self.limits.check("max_elements", prod(sums), self.file, self._line or None)
            self.limits.check("max_nonzeros", self._expanded, self.file, self._line or None)
        one: Polynomial = {(): 1.0}
        return reduce(multiplied, sorted(factors, key=len), one)

    def _operation_in(self, terms: Polynomial) -> Operation | None:
        """The one of which these terms are a multiple."""
        key = next(iter(terms), ())
        return self._operations[~key[0]] if len(terms) == len(key) == 1 and key[0] < 0 else None

    def _times_argument(self, key: Monomial) -> tuple[str, Polynomial] | None:
        """For log(a) or |a|ᵖ: the function that a times it is, of which more is known; and a."""
        if (outer := self._operation_in({key: 1.0})) is None:
            return None
        argument = outer.arguments[0]
        if outer.operator == "log":
            return "xlogx", argument
        inner = self._operation_in(argument)
        if inner and inner.operator == "abs" and outer.operator.startswith(RealPower.family):
            term = term_of(outer.operator)
            if isinstance(term, RealPower) and term.exponent > 0 and 1 in argument.values():
                return SignedRealPower(term.exponent + 1).name, inner.arguments[0]
        return None

    def _joined(self, factors: list[Polynomial]) -> Polynomial | None:
        """The product, if one factor is the argument of such a function in another."""
        for at, factor in enumerate(factors):
            rest, others, joined = dict(factor), factors[:at] + factors[at + 1 :], []
            for key in factor if len(factor) == 1 or len(others) == 1 else ():
                name, argument = self._times_argument(key) or ("", {})
                for k, other in enumerate(others if name else ()):
                    if times := multiple(other, argument):
                        one = scaled(self._operation(name, [argument]), times * rest.pop(key))
                        joined.append(self._product([one, *others[:k], *others[k + 1 :]]))
                        break
            if joined:
                return added(*joined, self._product([rest, *others]))
        return None

    def _too_many(self, degree: float) -> InputError:
        cause = f"too large: a product of {degree:g} factors, and the limit is {MAX_DEGREE}"
        return self._error(cause, "too large")

    def _folded(self, name: str, *parts: Polynomial) -> Polynomial:
        try:
            found = term_of(name).folded(parts)
        except InputError as error:
            raise self._error(error.cause) from None
        return self._operation(name, found) if isinstance(found, tuple) else found

    def _power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        power = constant(exponent)
        if power is None:
            if (number := constant(base)) is not None and number <= 0:
                what = "a variable power of a number that is not positive"
                return self.refused(what, self._line, self._term)
            if number is None and not multiple(exponent, base):  # xˣ is exp(x·log x), at 0 too
                return self._operation("power", [base, exponent])
            return self._folded("exp", self._product([exponent, self._folded("log", base)]))
        if not isfinite(power):
            raise self._error("an exponent is not a finite number")
        if power == 0.5:
            return self._folded("sqrt", base)
        if not float(power).is_integer():
            return self._folded(RealPower(power).name, base)
        if abs(power) > MAX_DEGREE:
            raise self._too_many(abs(power))
        result = self._product([base] * int(abs(power)))
        return self._folded("quotient", {(): 1.0}, result) if power < 0 else result

    def _signed_power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        power = constant(exponent)
        if power is None or not 0 < power < inf:
            what = "signpower with an exponent that is no positive number"
            return self.refused(what, self._line, self._term)
        return base if power == 1 else self._folded(SignedRealPower(power).name, base)
