"""Narrows the ranges of factors to where a point at least as good as the best one can lie."""

import time
from dataclasses import replace

import numpy as np

from qplib2milp.bounds.polyhedron import Polyhedron
from qplib2milp.model.curves import arguments
from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.envelopes import LARGEST, envelopes
from qplib2milp.search.lifted import Lifted, outward
from qplib2milp.search.task import Task
from qplib2milp.support import budget
from qplib2milp.support.sparse import Ints, distinct_values, floats
from qplib2milp.verification.candidate import Candidate


class CutoffObbt(Task):
    name = "obbt"
    _shrinking, _seconds = True, 0.0

    def share(self) -> float:
        return np.inf

    def ready(self) -> bool:
        prover = self.lane.shared(Prover)
        cutoff, against = prover.cutoff, prover.against
        if prover.stuck_at is not None and cutoff < against:
            return True
        better = cutoff < against and against - cutoff >= 0.02 * (cutoff - prover.bound)
        return (self._shrinking or better) and self._seconds < 0.3 * self.lane.seconds + 2

    def step(self) -> None:
        prover, best, began = self.lane.shared(Prover), self.incumbent.point, time.monotonic()
        with budget.current().share(1 / 8, seconds=min(self.session.turn, 60)).use():
            self._shrinking = narrow(prover, best)
        prover.solve_lp()
        self._seconds += time.monotonic() - began


def narrow(prover: Prover, best: Candidate | None) -> bool:
    """One round against the cutoff. Returns whether another is likely to gain."""
    prover.against, prover.stuck_at = prover.cutoff, None
    if best is not None:
        _, x, y = prover.products
        for column in np.unique(x[(x == y) & (x < len(best.x))]).tolist():
            if not prover.width[column] < LARGEST:  # so that its square bounds it
                at = best.x[column]
                prover.add_tangents(column, at + (1 + abs(at)) * floats([-30, -1, 0, 1, 30]))
    factors = distinct_values(*prover.model.products[1:], arguments(prover.model.curves))
    factors = factors[np.argsort(~prover.cover()[factors], kind="stable")]
    before = prover.width[factors]
    prover.model = _narrowed(prover.model, prover.capped(), factors)
    after = prover.width[factors]
    with np.errstate(invalid="ignore"):
        kept = np.where(after < before, after / before, 1)
    shrinking = bool(len(kept) and kept.mean() < 0.97)
    if shrinking:
        prover.cut_lp()
    return shrinking


def _narrowed(model: Lifted, rows: Lifted, factors: Ints) -> Lifted:
    """Minimise and maximise each factor over the relaxation of ``rows``."""
    lp = envelopes(rows)
    lower, upper = Polyhedron((lp.lower, lp.upper), (lp.lhs, lp.rhs), lp.matrix).ranges(factors)
    rows = rows.within(*outward(model.lp, lower, upper))
    return replace(model, lp=replace(model.lp, lower=rows.lp.lower, upper=rows.lp.upper))
