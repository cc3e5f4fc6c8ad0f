"""Descend from a random point."""

from qplib2milp.search.heuristics.heuristic import Move


class Multistart(Move):
    name = "multistart"

    def share(self) -> float:
        return max(1 / (1 + self.session.integers / 4), 0.1)

    def move(self) -> None:
        self.explorer.descend(self.explorer.random_point())
