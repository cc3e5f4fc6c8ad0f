"""z = 1 ⇒ g <= b   ==>   g <= b + M·(1 − z),   with M the largest proved value of g − b

A row with two sides becomes two rows.
"""

from dataclasses import replace
from math import inf, isfinite

from qplib2milp.model.extras import Polynomial, added, scaled
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.rewrite.rewriting import Draft


def slacken_rows(problem: Problem, assume_bound: float | None) -> Draft | None:
    if not problem.extras.indicators:
        return None
    draft = Draft(problem, assume_bound)
    indicators = draft.extras.indicators
    bodies = {row: draft.body(row) for row, _, _ in indicators}
    limits = {
        row: [(s, b) for s, b in zip((1, -1), draft.sides[row][::-1], strict=True) if isfinite(b)]
        for row in bodies
    }
    draft.require(
        (bodies[row], side, f"is in the indicator row {draft.rows[row]}")
        for row in bodies
        for side, _ in limits[row]
    )
    for row, z, on in indicators:
        off: Polynomial = {(): 1.0, (z,): -1.0} if on else {(z,): 1.0}
        for second, (side, limit) in enumerate(limits[row]):
            most = max(side * (draft.ranges.of(bodies[row])[side > 0] - limit), 0)
            terms = added(bodies[row], scaled(off, -side * most))
            sides = (-inf, limit) if side > 0 else (limit, inf)
            if second:
                draft.row(("switch", "lower", draft.rows[row]), terms, sides)
            else:
                draft.set_row(row, terms, sides)
    draft.extras = replace(draft.extras, indicators=())
    return draft
