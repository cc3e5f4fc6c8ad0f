"""What the tasks of the local search have in common."""

from abc import abstractmethod

from qplib2milp.search.local.explorer import Explorer
from qplib2milp.search.task import Task
from qplib2milp.support import budget


class Heuristic(Task):
    """It takes steps for as long as its lane gains."""

    def suits(self) -> bool:
        return not self.session.large

    def ready(self) -> bool:
        return self.suits() and not self.lane.stale

    @property
    def explorer(self) -> Explorer:
        return self.lane.shared(Explorer)


class Move(Heuristic):
    """A step of the explorer's walk. It is rewarded where that gains, if only on its own past."""

    def step(self) -> None:
        walk = self.explorer.walk
        before, spent = walk.gains, budget.current().spent
        walk.turn()
        self.move()
        walk.took(budget.current().spent - spent)
        self.claim = walk.gains - before

    @abstractmethod
    def move(self) -> None: ...
