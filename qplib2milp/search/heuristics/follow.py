"""Descend from the latest point of a relaxation that the prover has solved."""

from qplib2milp.search.heuristics.heuristic import Move
from qplib2milp.verification.check import evaluate, tidy


class Follow(Move):
    name = "follow"

    def share(self) -> float:
        return 3.0

    def ready(self) -> bool:
        return self.suits() and bool(self.incumbent.hints)

    def move(self) -> None:
        explorer, problem = self.explorer, self.explorer.problem
        x = self.incumbent.hints.pop()[: len(problem.variables)]
        explorer.offer(evaluate(problem, tidy(problem, x)))
        explorer.descend(x)
