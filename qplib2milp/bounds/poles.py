"""Which denominators must not be 0, and how far from it they then are.

b = 0 is a point of a/b only if it forces a = 0, as in an empty blend. It does if a/b is a mean or
has a finite range, or if probing says so. Any other b = 0 is a pole. So is one that would leave the
objective without a value.
"""

from collections.abc import Iterator
from math import inf, isfinite
from typing import NamedTuple
from weakref import WeakKeyDictionary

from qplib2milp.bounds.probing import Box, Probing
from qplib2milp.bounds.term_ranges import TermRanges
from qplib2milp.model.extras import Polynomial
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import is_whole, ratios_in
from qplib2milp.model.terms.product import span
from qplib2milp.model.terms.quotient import averaged, factorings
from qplib2milp.model.terms.term import Arguments
from qplib2milp.support.budget import SECOND, current
from qplib2milp.support.intervals import ANY, Interval, hull, magnitude

_WORK = SECOND // 20  # of probing, for one denominator
_ALL_WORK = 3 * SECOND


class Pole(NamedTuple):
    """``least`` <= ``sign``·b <= ``most``. If ``least`` is 0, b can come ever nearer to 0.

    Each of ``nogoods`` has values of binaries that would force b to 0 together.
    """

    sign: int
    least: float
    most: float
    nogoods: list[dict[int, int]]


_KNOWN: WeakKeyDictionary[Problem, dict[int, Pole]] = WeakKeyDictionary()


def poles(problem: Problem) -> dict[int, Pole]:
    """By operation. A denominator of either sign is left out: its quotient needs a range anyway."""
    if problem not in _KNOWN:
        _KNOWN[problem] = _poles(problem)
    return _KNOWN[problem]


def _poles(problem: Problem) -> dict[int, Pole]:
    if not (doubtful := dict(_doubtful(problem))):
        return {}
    ranges = TermRanges(problem)
    ranges.bound_quotients()
    probing, found = Probing(ranges.outer, ranges.engine.domain), {}
    budget = current().share(work=_ALL_WORK)
    for k, (top, bottom) in doubtful.items():
        low, high = ranges.signed(bottom)
        if (low == 0) == (high == 0):
            continue
        a, b = ranges.outer.arguments[k]
        valued = (~k,) not in problem.extras.terms.get(OBJECTIVE, {}) or (
            averaged(top, bottom) or any(factorings(top, bottom))
        )
        bounded = isfinite(ranges.spans[~k][1] - ranges.spans[~k][0])
        if bounded and valued:
            continue
        with budget.share(work=_WORK).use():
            probing.focus(b, a)
            if not (valued and _forces_zero(probing, a, b)):
                least = _step(problem, bottom) or _gap(probing, b)
                nogoods = [] if least else _nogoods(probing, b, len(problem.variables))
                found[k] = Pole(-1 if low else 1, least, high - low, nogoods)
    return found


def stated_spans(problem: Problem) -> list[Interval]:
    """The variables' bounds, and then any value for each operation."""
    bounds = zip(problem.lower.tolist(), problem.upper.tolist(), strict=True)
    return [*bounds, *[ANY] * len(problem.extras.operations)]


def _doubtful(problem: Problem) -> Iterator[tuple[int, Arguments]]:
    """The quotients that the stated bounds do not settle."""
    extras = problem.extras
    stated = stated_spans(problem)
    has_gaps = problem.integer.any() or extras.semicontinuous
    in_rows = {key for row, terms in extras.terms.items() if row != OBJECTIVE for key in terms}
    for k, (top, bottom) in ratios_in(extras).items():
        low, high = hull(span({key: value}, stated) for key, value in bottom.items())
        if magnitude(span(bottom, stated))[0] or (not low < 0 < high and averaged(top, bottom)):
            continue
        # Unless a row is multiplied out, t·b = a keeps b from 0 wherever a is not 0.
        if has_gaps or (~k,) in in_rows or not magnitude(span(top, stated))[0]:
            yield k, (top, bottom)


def _forces_zero(probing: Probing, a: int, b: int) -> bool:
    at_zero = probing.narrowed(probing.root, {b: (0, 0)})
    return bool(probing.leaves(at_zero, lambda box: box[a] == (0, 0)))


def _step(problem: Problem, terms: Polynomial) -> float:
    """The least coefficient, if the sum is always a whole multiple of it; or else 0."""
    step = min(map(abs, terms.values()))
    shares = {key: value / step for key, value in terms.items()}
    return step if is_whole(shares, problem.integer, problem.extras) else 0.0


def _gap(probing: Probing, b: int) -> float:
    leaves = probing.leaves(probing.root, lambda box: box[b] == (0, 0) or magnitude(box[b])[0] > 0)
    least = min((magnitude(box[b])[0] or inf for box in leaves or ()), default=inf)
    return least if least < inf else 0.0


def _nogoods(probing: Probing, b: int, variables: int) -> list[dict[int, int]]:
    """Switch the nearest binaries off until b is 0, and keep those that count. Likewise on."""

    def after(chosen: list[int], value: int) -> Box | None:
        return probing.narrowed(probing.root, dict.fromkeys(chosen, (value, value)))

    found = []
    for value in (0, 1):
        chosen: list[int] = []
        for z, ends in probing.root.items():
            if z < variables and probing.integer[z] and ends == (0, 1) and not current().over:
                chosen += [z] * bool(box := after([*chosen, z], value))
                if box and box[b] == (0, 0):
                    for other in chosen[:-1]:
                        fewer = [j for j in chosen if j != other]
                        box = None if current().over else after(fewer, value)
                        chosen = fewer if box and box[b] == (0, 0) else chosen
                    found.append(dict.fromkeys(chosen, value))
                    break
    return found
