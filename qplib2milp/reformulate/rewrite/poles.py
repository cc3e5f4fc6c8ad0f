"""a/b, where b = 0 is no point   ==>   b >= l,   with l the least size of any other b

Where b can come as near to 0 as any number, no closed set is exact. Then b >= 0 gives valid bounds,
and only a restriction keeps b a little way from 0. One of either sign gets a binary for its side.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Self

from qplib2milp.bounds.poles import Pole
from qplib2milp.model.extras import Polynomial, added, scaled
from qplib2milp.model.milp import Kind
from qplib2milp.model.problem import Problem
from qplib2milp.model.terms.context import Evaluator
from qplib2milp.reformulate.chain import Chain, Reduction
from qplib2milp.reformulate.rewrite.rewriting import Draft, Rewriting

_FLOOR = 1e-5  # ten times what solvers may miss a row by


def state_poles(draft: Draft, poles: dict[int, Pole]) -> None:
    bottoms = {frozenset(draft.extras.operations[k].arguments[1].items()): k for k in poles}
    for k in bottoms.values():
        (sign, least, most, nogoods), subject = poles[k], draft.subject(~k)
        name, terms = ("quotient", "pole", subject), draft.extras.operations[k].arguments[1]
        if least:
            draft.row(name, scaled(terms, sign / least), (1, inf))
            continue
        unit = min(most, max(abs(value) for key, value in terms.items() if key))
        draft.row(name, scaled(terms, sign / unit), (0, inf), _FLOOR)
        for values in nogoods:
            other: Polynomial = {(z,): 1.0 - 2 * value for z, value in values.items()}
            draft.row(("quotient", "on", subject), other, (1 - sum(values.values()), inf))


def state_either_side(draft: Draft, k: int) -> None:
    """A binary says on which side of 0 the denominator of operation k lies."""
    terms, subject = draft.extras.operations[k].arguments[1], draft.subject(~k)
    why = f"is in the denominator of {draft.wording.operation(k)}"
    draft.require([(terms, 1, why), (terms, -1, why)])
    low, high = draft.ranges.of(terms)
    unit = min(high - low, max(abs(value) for key, value in terms.items() if key))
    margin = _FLOOR * max((high - low) / unit, 10)  # a binary that is a hair off moves b so far

    def is_above(value_of: Evaluator) -> float:
        return float(value_of(terms) >= 0)

    z = draft.variable(("quotient", "above", subject), (0, 1), is_above, integer=True)
    below, above = margin - low / unit, margin + high / unit
    switches: list[Polynomial] = [{(): below, (z,): -below}, {(z,): above}]
    for role, sign, switch in zip(("over", "under"), (1, -1), switches, strict=True):
        row = added(scaled(terms, sign / unit), switch)
        draft.row(("quotient", role, subject), row, (0, inf), margin)


def open_rows(rewriting: Chain) -> dict[int, float]:
    """The rows of the quadratic problem that a point must meet with a margin, and those."""
    steps = (step for step in rewriting.steps if isinstance(step, Rewriting))
    return {row: margin for step in steps for row, margin in step.margins.items()}


@dataclass(frozen=True, eq=False)
class LeavePoles(Reduction[Problem]):
    relaxes: bool

    @classmethod
    def apply(cls, problem: Problem, rows: dict[int, float], *, relax: bool) -> Self:
        lhs = problem.lhs.copy()
        lhs[list(rows)] += 0 if relax else list(rows.values())
        return cls(replace(problem, lhs=lhs), relax)

    @property
    def kind(self) -> Kind:
        return "relaxation" if self.relaxes else "restriction"
