"""Descend from the point that Newton's method finds on the model as it was written."""

from math import inf

from qplib2milp.search.heuristics.heuristic import Heuristic
from qplib2milp.search.newton import feasible_point
from qplib2milp.verification.check import evaluate

_TRIES = 4  # of the others, before a model without starting values or with integers gets this one


class NewtonStart(Heuristic):
    name = "newton"

    def share(self) -> float:
        return inf

    def ready(self) -> bool:
        session = self.session
        if self.calls or self.lane.seed != session.seed or not self.suits():
            return False
        if session.prepared.problem.origin.levels and not session.whole:
            return True
        late = self.incumbent.point is None and sum(t.calls for t in self.lane.tasks) >= _TRIES
        return late and (not session.whole or self.explorer.walk.spent)

    def step(self) -> None:
        prepared, explorer = self.session.prepared, self.explorer
        x = feasible_point(prepared.problem)
        if x is not None and (inner := prepared.rewriting.forward(x)) is not None:
            explorer.offer(point := evaluate(explorer.problem, inner))
            explorer.polish(point)
