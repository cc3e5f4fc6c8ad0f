"""Large neighbourhood search: a MILP chooses the integers of one part of the model anew."""

from abc import abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qplib2milp.search.heuristics.heuristic import Move
from qplib2milp.search.local.explorer import Explorer
from qplib2milp.search.local.milps import MilpPoints, points
from qplib2milp.search.lp import Lp
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats

_DEAR = budget.SECOND / 100  # for each node that a MILP may take


class Model(NamedTuple):
    """A MILP whose first columns are the problem's, and whose cost c stands for offset + unit·c."""

    lp: Lp
    offset: float
    unit: float = 1.0


class Local(Move):
    """It changes some integers of the walk's point."""

    def suits(self) -> bool:
        return self.session.whole

    def ready(self) -> bool:
        return super().ready() and bool(self.explorer.walk.at and len(self.explorer.parts.whole))


class Lns(Local):
    """Its parts grow while HiGHS exhausts them in vain, and shrink while it cannot."""

    _integers = 40.0

    def part(self, integers: float) -> Bools:
        return self.explorer.part(integers)

    @abstractmethod
    def model(self, x: Floats, part: Bools, missed: Floats | None) -> Model: ...

    def move(self) -> None:
        explorer, walk, random = self.explorer, self.explorer.walk, self.explorer.random
        assert walk.at is not None
        if self.calls == 1:
            self._integers = min(self._integers, max(len(explorer.parts.whole) / 2, 12))
        gains, to_beat, part = walk.gains, walk.threshold(), self.part(self._integers)
        model, allowed = self.model(walk.at.x, part, walk.missed), budget.current()
        before = allowed.spent
        found = self._solve(model, walk.at.x, part, to_beat)
        choosing = allowed.spent - before
        ends = explorer.descend_from(found.points[:2], to_beat=to_beat)
        if ends and walk.gains == gains and random.random() < 0.5:
            # The end may be no better, but near to a point that is: look once more from there.
            end, slp = ends[0], explorer.slp
            missed = slp.missed(end.x) if end.violation > self.incumbent.tolerance else None
            model = tangents(explorer, end.x, near(explorer), missed)
            explorer.descend_from(
                self._solve(model, end.x, part, to_beat).points[:1], to_beat=to_beat
            )
        if found.complete and choosing < allowed.spent / 3:  # the descents cost more
            self._integers *= 1.3
        elif walk.gains == gains and choosing > walk.nodes * _DEAR:
            self._integers *= 0.6
        elif walk.gains == gains:
            self._integers *= 0.8 if not found.complete else 1.05 if ends else 1.3
        self._integers = min(max(self._integers, 8), len(explorer.parts.whole))

    def _solve(self, model: Model, x: Floats, part: Bools, to_beat: float) -> MilpPoints:
        explorer, (lp, offset, unit) = self.explorer, model
        held = np.flatnonzero(explorer.problem.integer & ~part)
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[held] = upper[held] = x[held]
        lp, cutoff = (
            explorer.untried(replace(lp, lower=lower, upper=upper)),
            (to_beat - offset) / unit,
        )
        found = points(lp, explorer.random, explorer.walk.nodes, objective_bound=cutoff)
        good = [p for p in found.points if (lp.cost * p).sum() <= cutoff + 1e-6 * abs(cutoff)]
        return found._replace(points=good)


def near(explorer: Explorer) -> Floats:
    """A step for each factor, or for one factor of each product."""
    step = explorer.slp.size * 10 ** explorer.random.uniform(-1, 0)
    step = np.where(explorer.problem.integer, np.ceil(step / 3), step)
    limited = explorer.slp.factor if explorer.random.random() < 0.5 else explorer.cover()
    return np.where(limited, step, np.inf)


def tangents(explorer: Explorer, x: Floats, reach: Floats, missed: Floats | None) -> Model:
    """Rows that are ``missed`` may stay so, at a price. At times all curved rows may be missed."""
    slp, random = explorer.slp, explorer.random
    soft, price = slp.curved & (random.random() < 0.5), 10 ** random.uniform(0, 2)
    if missed is not None:
        soft, price = soft | (missed > 0), 30 * price
    prices = slp.prices(x, price) if explorer.walk.missed is None else explorer.walk.prices
    gradient = slp.gradient(x)
    offset = slp.sign * explorer.problem.objective(x) - (gradient * x).sum()
    return Model(slp.tangent(x, reach, soft, prices), offset, abs(gradient).max() or 1)
