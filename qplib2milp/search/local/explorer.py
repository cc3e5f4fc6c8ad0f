"""What the heuristics are made of: descents, parts of the model, and the walk that they share."""

from collections import deque
from dataclasses import replace
from functools import cached_property

import numpy as np

from qplib2milp.detect.vertex_cover import vertex_cover
from qplib2milp.model.structure import Structure
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.search.lifted import Lifted, lifted
from qplib2milp.search.local.parts import Parts
from qplib2milp.search.local.slp import EXACT, Slp
from qplib2milp.search.local.walk import Walk
from qplib2milp.search.lp import GrowingLp, Lp
from qplib2milp.support.sparse import Bools, Floats, Ints, floats
from qplib2milp.support.tolerances import BIG_M
from qplib2milp.verification.candidate import Candidate

_WIDE = 1e4  # a wider range may be a placeholder
_HUGE = 1e8  # so large a number tells no size, nor does a row with a big M


def _doubt(point: Candidate) -> float:
    """A violation of a product can be worth as much as its square root."""
    return 0.0 if point.violation <= EXACT else float(point.violation**0.5)


class Explorer:
    def __init__(self, structure: Structure, incumbent: Incumbent, seed: int) -> None:
        self.structure, self.problem = structure, structure.problem
        self.random = np.random.default_rng(seed)
        self.walk = Walk(incumbent, self.random)
        self.tried: deque[Floats] = deque(maxlen=200)  # the integers that descents began with
        self.guides: deque[Floats] = deque(maxlen=10)  # points of relaxations
        self._incumbent, self._count = incumbent, len(self.problem.variables)

    def offer(self, *points: Candidate | None) -> None:
        for point in sorted(filter(None, points), key=self._sure_cost):
            self._incumbent.offer(point, _doubt(point))

    def _sure_cost(self, point: Candidate) -> float:
        return self.problem.sign * point.objective + _doubt(point) * abs(point.objective)

    @cached_property
    def model(self) -> Lifted:
        return lifted(self.structure, every_side=False)

    @cached_property
    def usual(self) -> Lifted:
        """The model with factors' missing and placeholder bounds cut to the size of its data."""
        problem, model = self.problem, self.model
        lower, upper = model.lp.lower, model.lp.upper
        row, column, value = problem.linear
        plain, least = np.ones(len(problem.rows), dtype=bool), np.full(len(problem.rows), np.inf)
        np.minimum.at(least, row, abs(value))
        plain[row[problem.integer[column] & (abs(value) > BIG_M * least[row])]] = False
        data = abs(np.r_[problem.lhs[plain], problem.rhs[plain], value[plain[row]], 10])
        cap = 2 * data[data < _HUGE].max()
        wide = np.zeros(len(lower), dtype=bool)
        wide[np.r_[model.products.left, model.products.right]] = True
        wide &= upper - lower > _WIDE
        centre = np.clip(0, lower, upper)
        lower = np.where(wide, np.maximum(lower, centre - cap), lower)
        upper = np.where(wide, np.minimum(upper, centre + cap), upper)
        return replace(model, lp=replace(model.lp, lower=lower, upper=upper))

    @cached_property
    def slp(self) -> Slp:
        size = (self.usual.lp.upper - self.usual.lp.lower)[: self._count]
        known = np.isfinite(size) & (size > 0)
        return Slp(self.problem, np.where(known, size, size[known].max(initial=1)))

    @cached_property
    def covers(self) -> list[Bools]:
        """Two sets of variables, far apart, either of which leaves a linear problem when held."""
        _, left, right, _ = self.problem.quadratic
        ones, whole = np.ones(self._count), self.problem.integer
        first = vertex_cover(left, right, np.where(whole, 0, 1), ones)
        return [first, vertex_cover(left, right, 1 + first, ones)]

    @cached_property
    def parts(self) -> Parts:
        lp = self.model.lp
        return Parts(self.problem, (lp.lower < lp.upper)[: self._count], self.random)

    def descend(
        self,
        x: Floats,
        radius: float | None = None,
        to_beat: float | None = None,
        *,
        mending: bool = False,
    ) -> Candidate:
        """Descend from any point, with its integers rounded and held, and offer the end to all.

        It gives up where it cannot reach ``to_beat``, which is by default the walk's cost.
        While ``mending`` a walk that has no feasible point, even linear rows may stay missed.
        """
        random, slp, x = self.random, self.slp, x[: self._count]
        to_beat = self.walk.cost if to_beat is None else to_beat
        # A low price explores, but its pull can end every descent at one infeasible point.
        price: float | Floats = (
            10 ** random.uniform(-1, 2 if to_beat < np.inf else 4) if radius is None else 100
        )
        if mending := mending and to_beat == np.inf:
            price = 300 if self.walk.missed is None else self.walk.prices
        radius = radius or 10 ** random.uniform(-1.5, -0.3)
        hasty = self.walk.at is not None
        point = slp.run(x, radius=radius, price=price, to_beat=to_beat, hasty=hasty)
        if mending and (slp.missed(point.x)[~slp.curved] > 1e-6).any():
            point = slp.run(x, radius=radius, price=price, lenient=True, hasty=hasty)
        ends: list[Candidate | None] = [point]
        if self.problem.sign * point.objective < to_beat and point.violation > EXACT:
            if point.violation < 1e-4:
                ends.append(point := slp.run(point.x, radius=1e-4, price=1e3))
            if EXACT < point.violation < (0.05 if len(self.parts.whole) else np.inf):
                ends += [slp.hold(point.x, cover) for cover in self.covers]
        self.offer(*ends)
        tolerance = self._incumbent.tolerance
        feasible = [end for end in ends if end and end.violation <= tolerance]
        point = min(feasible, key=self._sure_cost, default=point)
        if feasible or self.walk.missed is not None:
            self.walk.consider(point, None if feasible else slp.missed(point.x), to_beat)
        elif self.walk.at is None:
            self.walk.mend(point, slp.missed(point.x), slp.prices(point.x, 300))
        return point

    def descend_from(
        self, points: list[Floats], radius: float | None = None, to_beat: float | None = None
    ) -> list[Candidate]:
        """From one after another, until the walk gains."""
        before, ends = self.walk.gains, []
        for x in points:
            self.tried.append(np.round(x[self.parts.whole]))
            ends.append(self.descend(x, radius, to_beat, mending=len(self.parts.whole) > 0))
            if self.walk.gains > before:
                break
        return ends

    def polish(self, point: Candidate) -> None:
        """Long steps can leave the valley, so short ones follow."""
        self.offer(*(self.slp.hold(point.x, cover) for cover in self.covers))
        for radius in (0.2, 0.01):
            self.descend(point.x, radius, self._incumbent.cost)
        if (best := self._incumbent.point) is not None and best is not point:
            self.descend(best.x, 0.05, self._incumbent.cost)

    def cover(self) -> Bools:
        return self.covers[self.random.integers(2)]

    def centres(self) -> Ints:
        missed = self.walk.missed
        return self.parts.centres(None if missed is None else missed * self.walk.prices)

    def part(self, integers: float) -> Bools:
        """Variables that belong together, near a row that the walk's point misses if it does."""
        parts, draw = self.parts, self.random.random()
        centres = self.centres()
        return parts.cut(parts.window(centres) if draw < 0.5 else parts.ball(centres), integers)

    def untried(self, lp: Lp) -> Lp:
        """With a row against each choice of binaries within its bounds that was tried of late."""
        whole = self.parts.whole
        lower, upper = lp.lower[whole], lp.upper[whole]
        free = lower < upper
        if not (self.tried and free.any()) or (upper - lower > 1).any():
            return lp
        ones = np.array(self.tried)
        ones = (ones - lower)[((ones >= lower) & (ones <= upper)).all(axis=1)][-20:, free]
        signs, more = 1 - 2 * ones, GrowingLp(lp)
        least = 1 - ones.sum(axis=1) + (signs * lower[free]).sum(axis=1)
        more.rows(least, np.inf, (np.tile(whole[free], (len(ones), 1)), signs))
        return more.done()

    def random_box(self) -> tuple[Floats, Floats]:
        lower, upper = self.usual.lp.lower[: self._count], self.usual.lp.upper[: self._count]
        size = self.slp.size
        start = np.where(np.isfinite(lower), lower, np.minimum(upper, size / 2) - size)
        return start, start + size

    def random_point(self) -> Floats:
        share = self.random.random(self._count) ** self.random.choice([1, 2, 4])
        return floats(self.random_box()[0] + self.slp.size * share)
