"""Descend with the integers of a part as fractions, and round them some at a time.

Where envelopes are far from the products, this relaxation is still near the problem.
"""

import numpy as np

from qplib2milp.search.heuristics.lns import Local
from qplib2milp.support import budget


class Rounding(Local):
    name = "rounding"

    def share(self) -> float:
        return 0.25

    def move(self) -> None:
        explorer, random, walk = self.explorer, self.explorer.random, self.explorer.walk
        assert walk.at is not None
        x, to_beat = walk.at.x, walk.threshold()
        free = explorer.part(10 ** random.uniform(1, 2)) & explorer.problem.integer
        for turn in range(12):
            radius = 0.2 if turn else 10 ** random.uniform(-1, 0)
            x = explorer.slp.run(
                x, radius=radius, to_beat=to_beat, relaxed=free, steps=6, hasty=True, price=100
            ).x
            part = np.where(free, x - np.floor(x + 1e-4), 0)
            if (
                explorer.problem.sign * explorer.problem.objective(x) > to_beat
                or budget.current().over
            ):
                return
            if not (count := int((part > 1e-4).sum())):
                break
            merit = np.where(part > 1e-4, part + 0.3 * random.random(len(x)), -1)
            some = np.argsort(-merit, kind="stable")[: 1 + count // 6]
            up = (part[some] > 0.5) | ((some == some[0]) & (random.random() < 0.8))
            x[some[up]] = np.ceil(x[some[up]])
            free[some[up] if up.any() else some[0]] = False
        explorer.descend_from([x], 0.1, to_beat)
