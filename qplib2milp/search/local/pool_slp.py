"""Descents for a problem whose products are all in pools, on LPs far smaller than ``Slp``'s."""

from collections.abc import Sequence

import numpy as np

from qplib2milp.model.structure import Structure
from qplib2milp.reformulate.lifted_points import extend, own_point
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.search.local.pool_lp import Hold, PoolLp
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import evaluate, tidy

# Tangent steps shrink until the last is as good as exact.
_RADII = (*[0.2] * 3, *[0.1] * 4, *[0.04] * 4, *[0.01] * 3, 2e-3, 2e-3, 1e-4, 1e-5)
_SIDES: tuple[Hold, ...] = ("mix", "split")
_MOST_ROUNDS = 50


class PoolSlp:
    """Its ``values`` are consistent points of the structure."""

    floor = -np.inf  # the cost of the LP relaxation, once that is solved

    def __init__(self, structure: Structure, incumbent: Incumbent, seed: int) -> None:
        self.structure, self._incumbent = structure, incumbent
        self.lp, self.random = PoolLp(self.structure), np.random.default_rng(seed)

    def offer(self, values: Floats) -> None:
        problem = self.structure.problem
        point = evaluate(problem, tidy(problem, own_point(self.structure, values)))
        # A gain no larger than the violation may be nothing but the violation.
        self._incumbent.offer(point, 10 * point.violation)

    def from_relaxation(self, radii: Sequence[float]) -> Floats:
        """Descend from the point of the LP in which the pools hold nothing."""
        problem = self.structure.problem
        values = extend(self.structure, np.clip(0, problem.lower, problem.upper))
        if (relaxed := self.lp.solve(values, "nothing")) is None:
            return values
        self.floor = self.lp.least + problem.sign * problem.constant
        self.alternate(relaxed, 1)  # some point, should time run out
        return self.alternate(self.step(relaxed, radii), 1)

    def polish(self, point: Candidate) -> None:
        """Descend from a point, which need not be feasible."""
        values = self.alternate(extend(self.structure, point.x))
        for skip in (0, 7):  # long steps can leave the valley, so try short ones as well
            for _ in range(_MOST_ROUNDS):
                before = self._incumbent.point
                self.offer(stepped := self.step(values, _RADII[skip:]))
                self.alternate(stepped)
                if (best := self._incumbent.point) is None or best is before:
                    break
                values = extend(self.structure, best.x)

    def alternate(self, values: Floats, rounds: int = _MOST_ROUNDS) -> Floats:
        """Hold each side in turn until none improves. All points after the first are feasible."""
        least, idle = np.inf, 0
        for hold in _SIDES * rounds:
            idle += 1
            if (found := self.lp.solve(values, hold)) is not None:
                self.offer(values := found)
                if (cost := self.lp.cost(values)) < least - 1e-7 * abs(cost):
                    least, idle = cost, 1
            if idle >= len(_SIDES):
                break
        return values

    def step(self, values: Floats, radii: Sequence[float]) -> Floats:
        """Successive linear programming: follow the tangents, within shrinking steps."""
        for radius in radii:
            if (found := self.lp.solve(values, "tangent", radius)) is None:
                break
            values = found
        return values
