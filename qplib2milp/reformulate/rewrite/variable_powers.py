"""aᵇ   ==>   exp(b·log a),   where a > 0 is proved

Where it is not, the points with a <= 0 would be lost. Only a restriction may do without them.
"""

from math import inf

from qplib2milp.model.extras import Polynomial, added, multiplied
from qplib2milp.model.problem import Problem
from qplib2milp.model.terms.variable_power import VariablePower
from qplib2milp.reformulate.chain import Note
from qplib2milp.reformulate.convex.operations import Restating
from qplib2milp.reformulate.rewrite.rewriting import Draft
from qplib2milp.support.errors import InputError

_LEAST = 1e-4


def through_logarithms(problem: Problem, assume_bound: float | None) -> Draft | None:
    operations = problem.extras.operations
    if not any(each.operator == VariablePower.name for each in operations):
        return None
    draft, place = Restating(problem, assume_bound), list[int]()
    draft.operations.clear()

    def moved(terms: Polynomial) -> Polynomial:
        keys = (tuple(j if j >= 0 else place[~j] for j in key) for key in terms)
        return added(*({key: value} for key, value in zip(keys, terms.values(), strict=True)))

    for k, (operator, given, line) in enumerate(operations):
        arguments = list(map(moved, given))
        if operator == VariablePower.name:
            if not draft.ranges.of(given[0])[0] > 0:
                _assume_positive(draft, k, arguments[0])
            logarithm = draft.operation("log", arguments[0], line=line)
            operator, arguments = "exp", [multiplied(arguments[1], logarithm)]
        ((j,),) = draft.operation(operator, *arguments, line=line)
        place.append(j)
    draft.terms |= {row: moved(terms) for row, terms in problem.extras.terms.items()}
    return draft


def _assume_positive(draft: Draft, k: int, base: Polynomial) -> None:
    cause = f"the base of {draft.wording.operation(k)} may be 0 or less"
    if draft.assume_bound is None:
        place = draft.source.origin.file, draft.extras.operations[k].line or None
        advice = "give it a positive lower bound, or --assume-bound B to leave those points out"
        raise InputError(f"no bound: {cause}; {advice}", *place, reason="no bound")
    least = 1 if draft.is_whole(base) else _LEAST
    draft.row(("curve", "base", draft.subject(~k)), base, (least, inf))
    draft.notes.append(Note("assumed", f"{cause}: it is kept at {least:g} or more"))
