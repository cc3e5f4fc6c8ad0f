"""g + s = b + M·(1 − z), with a slack s >= l   ==>   also g <= b − l + M·(1 − z)

The equation leaves s as large as M, so only the inequality can have its M cut down.
"""

from math import inf, isfinite

import numpy as np

from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.rewrite.rewriting import Draft
from qplib2milp.support.tolerances import BIG_M


def state_slacks(problem: Problem, assume_bound: float | None) -> Draft | None:
    (row, column, value), q = problem.linear, problem.quadratic
    whole = problem.integer[column]
    switched = (problem.lhs == problem.rhs)[row] & whole & (abs(value) >= BIG_M)
    if not switched.any():
        return None
    uses = np.bincount(np.r_[column, q.left, q.right], minlength=len(problem.variables))
    free = (uses == 1) & (problem.cost == 0) & (problem.upper - problem.lower >= BIG_M)
    slack = np.isin(row, row[switched]) & free[column] & ~whole
    draft = Draft(problem, assume_bound)
    for i, s, a in zip(*(part.tolist() for part in problem.linear.take(slack)), strict=True):
        near = min(draft.bounds[s], key=abs)
        if isfinite(near) and abs(a * near) < BIG_M:
            side = draft.sides[i][0] - a * near
            terms = {key: v for key, v in draft.body(i).items() if key != (s,)}
            below = (a > 0) == (near == draft.bounds[s][0])
            name = "slack", "limit", draft.rows[i]
            draft.row(name, terms, (-inf, side) if below else (side, inf))
    return draft if len(draft.rows) > len(problem.rows) else None
