"""The registry of terms. A new one is a file here, and an entry below."""

from collections.abc import Iterator, Sequence
from functools import cache
from math import e

from qplib2milp.model.extras import Extras, Polynomial, multiple
from qplib2milp.model.terms.bracket import Bracket
from qplib2milp.model.terms.entropy import XLogX
from qplib2milp.model.terms.exponential import Exponential
from qplib2milp.model.terms.extremes import Absolute, Maximum, Minimum
from qplib2milp.model.terms.logarithm import Logarithm
from qplib2milp.model.terms.quotient import Quotient
from qplib2milp.model.terms.real_power import RealPower, SignedRealPower
from qplib2milp.model.terms.root import Root
from qplib2milp.model.terms.tanh import HyperbolicTangent
from qplib2milp.model.terms.term import Term
from qplib2milp.model.terms.variable_power import VariablePower
from qplib2milp.model.terms.waves import Cosine, Sine
from qplib2milp.support.sparse import Bools

TERMS: dict[str, Term] = {
    term.name: term
    for term in (
        *(Quotient(), Root(), Absolute(), Minimum(), Maximum(), Bracket()),
        *(Exponential(), Logarithm("log", e), Logarithm("log10", 10), Logarithm("log2", 2)),
        *(XLogX(), HyperbolicTangent(), Sine(), Cosine(), VariablePower()),
    )
}
_FAMILIES = {kind.family: cache(kind) for kind in (RealPower, SignedRealPower)}


def term_of(operator: str) -> Term:
    """An operator is a term's name, or a family's and a number, as in "power 1.25"."""
    if operator not in TERMS:
        family, _, number = operator.partition(" ")
        if number and family in _FAMILIES:
            return _FAMILIES[family](float(number))
        raise LookupError(f"no term is registered for the operator {operator!r}")
    return TERMS[operator]


def terms_in(extras: Extras) -> Iterator[tuple[int, Term, tuple[Polynomial, ...]]]:
    """Each operation's number, term and arguments."""
    return ((k, term_of(o.operator), o.arguments) for k, o in enumerate(extras.operations))


def ratios_in(extras: Extras) -> dict[int, tuple[Polynomial, ...]]:
    """The numerator and the denominator of each operation that has them."""
    return {k: arguments for k, term, arguments in terms_in(extras) if term.is_ratio}


def may_blend(arguments: tuple[Polynomial, ...], extras: Extras) -> bool:
    """Whether a quotient may be one of amounts. (a − b)/log(a/b) and (x² − 1)/(x − 1) are none."""

    def is_amount(j: int) -> bool:
        return j >= 0 or term_of(extras.operations[~j].operator).degrees is not None

    top, bottom = arguments
    if () in bottom and len({j for key in (*top, *bottom) for j in key}) == 1:
        return bool(multiple(top, bottom))
    amounts = all(is_amount(j) for key in bottom for j in key)
    return amounts and all(any(map(is_amount, key)) for key in top if key)


def is_whole(terms: Polynomial, integer: Sequence[bool] | Bools, extras: Extras) -> bool:
    """Whether it is a whole number at every point."""
    waiting, seen = [terms], set[int]()
    for part in waiting:
        factors = {j for key in part for j in key} - seen
        seen |= factors
        inner = [extras.operations[~j] for j in factors if j < 0]
        waiting += [argument for o in inner for argument in o.arguments]
        plain = all(integer[j] for j in factors if j >= 0) and not any(v % 1 for v in part.values())
        if not (plain and all(term_of(o.operator).whole for o in inner)):
            return False
    return True
