"""Descend from the best point with some continuous variables drawn anew, or set to their bound."""

import numpy as np

from qplib2milp.search.heuristics.multistart import Multistart


class Shake(Multistart):
    name = "shake"

    def move(self) -> None:
        explorer = self.explorer
        problem, random, x = explorer.problem, explorer.random, explorer.random_point()
        if point := explorer.walk.at:
            share = random.uniform(0.05, 0.5)
            near = random.random(len(x))
            if random.random() < 0.5:
                near = explorer.parts.ball(explorer.centres())
            drawn = near >= np.quantile(near, 1 - share)
            if random.random() < 0.3:
                x = np.clip(0, problem.lower, problem.upper)
            x = np.where(drawn & ~problem.integer, x, point.x)
        explorer.descend(x)
