"""Our own tree, for a small model. It has most of the prover's time while its bound is the best."""

from functools import cached_property

from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.bounding.tree import Tree
from qplib2milp.search.task import Task

_NODES = 20  # of one step


class BranchAndBound(Task):
    name = "branch-and-bound"

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self.lane.shared(Prover))

    def share(self) -> float:
        return 4 if not self.calls or self._tree.bound >= self.lane.shared(Prover).bound else 1

    def ready(self) -> bool:
        return self.lane.shared(Prover).suits_a_tree and (not self.calls or self._tree.open)

    def step(self) -> None:
        self._tree.grow(_NODES)
        self.lane.shared(Prover).report(self._tree.bound, "highs")
