"""Evolve a population of a model's few inputs, and descend from its best member.

This is the differential evolution of Storn and Price (1997). Of two members, the one that is
nearer to feasible wins, and else the cheaper.
"""

from functools import cached_property

import numpy as np

from qplib2milp.search.heuristics.heuristic import Move
from qplib2milp.search.local.inputs import Inputs
from qplib2milp.support import budget

_MEMBERS = 100
_GENERATIONS = 5  # for each input
_ALIKE = 1e-6  # a violation that counts as none


class Sampling(Move):
    name = "sampling"

    @cached_property
    def _inputs(self) -> Inputs:
        return Inputs(self.explorer.problem)

    def ready(self) -> bool:
        suited = not self.calls or len(self._inputs.columns) > 0
        return suited and len(self.session.structure.problem.curves) > 0 and super().ready()

    def move(self) -> None:
        explorer, inputs, random = self.explorer, self._inputs, self.explorer.random
        if not len(at := inputs.columns):
            return
        low, high = explorer.random_box()
        low, high, whole = low[at], high[at], explorer.problem.integer[at]
        trial = random.uniform(low, high, (_MEMBERS, len(at)))
        x, (cost, missed) = np.zeros((_MEMBERS, 1)), np.full((2, _MEMBERS), np.inf)
        for _ in range(_GENERATIONS * len(at) + 1):
            new, new_cost, new_missed = inputs.completed(np.where(whole, np.round(trial), trial))
            new_missed = np.maximum(new_missed, _ALIKE)
            wins = (new_missed < missed) | ((new_missed == missed) & (new_cost <= cost))
            x = np.where(wins[:, None], new, x)
            cost, missed = np.where(wins, [new_cost, new_missed], [cost, missed])
            budget.current().spend(inputs.work)
            if budget.current().over:
                return
            a, b, c = x[:, at][random.integers(_MEMBERS, size=(3, _MEMBERS))]
            crossed = random.random(trial.shape) < 0.8
            trial = np.clip(np.where(crossed, a + 0.6 * (b - c), x[:, at]), low, high)
        best = x[np.lexsort((cost, missed))[0]]
        explorer.offer(explorer.slp.evaluate(best))
        explorer.descend(best, 0.03)
