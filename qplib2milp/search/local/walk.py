"""The point from which a lane's moves begin.

Until it is feasible, it goes to points that miss the rows by less. Then it goes to better ones, and
to slightly worse ones, which lets it cross a plateau. One that no longer gains is begun anew.
"""

from math import inf

import numpy as np

from qplib2milp.search.incumbent import Incumbent
from qplib2milp.support.budget import SECOND
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate

_GAIN = 1e-4  # of the cost
_WORTH = 3e-3  # a smaller gain makes up for only a part of the work without one
_DEAREST = 1e6
_ASTRAY = 8  # moves to worse points, after which it goes back to its best
_MENDING = 0.05  # the gain that meeting all rows counts as


class Walk:
    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self.at: Candidate | None = None
        self.missed: Floats | None = None  # of each row, unless the point is feasible
        self.gains = 0.0  # their sum, as shares of the cost
        self._best: Candidate | None = None  # of this walk
        self._known = inf  # the incumbent's cost, when last seen
        self.prices = self._first = np.zeros(0)  # of missing each row; they rise while it is
        self._nearest = inf  # the least that it has missed them by
        self._work = self._idle = 0.0  # in all, and since the last gain
        self._astray = self._moves = 0

    def _cost(self, point: Candidate | None) -> float:
        return inf if point is None else self._incumbent.sign * point.objective

    @property
    def cost(self) -> float:
        return self._cost(self.at) if self.missed is None else inf

    def threshold(self) -> float:
        """The cost that the next move may reach."""
        if (cost := self.cost) == inf:
            return inf
        if self._idle < self._work / 10 or self._random.random() < 0.5:
            return cost - _GAIN * abs(cost)
        return float(cost + 10 ** self._random.uniform(-4, -1.5) * abs(cost))

    @property
    def spent(self) -> bool:
        """Whether it has been idle for long, against its work before. The best one waits longer."""
        busy = (self._work - self._idle) * (0.3 if self.behind else 1.5)
        return self.at is None or (self._idle > max(SECOND / 4, busy) and self._moves > 25)

    @property
    def behind(self) -> bool:
        cost = self._incumbent.cost
        return self._cost(self._best) > cost + _GAIN * abs(cost)

    @property
    def nodes(self) -> int:
        """For the MILP of a move. They grow once quick moves no longer gain."""
        return (
            60
            if self.missed is not None
            else int(60 + (150 * self._idle + 15 * self._work) / SECOND)
        )

    def leave(self) -> None:
        """The next point is taken, whatever it is."""
        self.at = self.missed = self._best = None
        self._work = self._idle = self._moves = 0
        self._nearest = inf

    def resume(self) -> None:
        """From the best point of all."""
        self.at = self._best = self._incumbent.point
        self.missed, self._known = None, self._incumbent.cost
        self._idle = self._moves = 0

    def turn(self) -> None:
        """Before each move. A better point that another lane has found is taken up."""
        if (cost := self._incumbent.cost) + _GAIN * abs(cost) < self._known:
            self.resume()
        elif self._astray > _ASTRAY and self._best is not None:
            self.at, self._astray = self._best, 0

    def took(self, work: float) -> None:
        """After each move."""
        self._work, self._idle, self._moves = self._work + work, self._idle + work, self._moves + 1
        if self.missed is not None:
            owed = self._first * self.missed
            rise = min(5 * self._idle / SECOND, 1) * min(10 * work / SECOND, 1)
            self.prices = self.prices * (1 + rise * np.sqrt(owed / (owed.max() or 1)))
            self.prices *= min(_DEAREST / self.prices.max(), 1)

    def mend(self, point: Candidate, missed: Floats, prices: Floats) -> None:
        """Begin at a point that misses rows."""
        self.at, self.missed = point, missed
        self.prices = self._first = prices * min(_DEAREST / 100 / prices.max(initial=1), 1)

    def consider(self, point: Candidate, missed: Floats | None, to_beat: float) -> None:
        """``missed`` is None for a feasible point."""
        if missed is None:
            cost, least = self._cost(point), self._cost(self._best)
            if cost + _GAIN * abs(cost) < least:
                gain = (least - cost) / max(abs(least), abs(cost)) if least < inf else _MENDING
                self.gains += gain
                self._idle *= max(1 - gain / _WORTH, 0)
                self._moves = self._astray = 0
            if cost < least:
                self._best, self._known = point, min(self._known, cost)
            if cost < max(to_beat, self.cost):
                self._astray += cost > self.cost
                self.at, self.missed = point, None
        elif self.missed is not None:
            now, then = ((self.prices * each).sum() for each in (missed, self.missed))
            if now < then:
                self.at, self.missed = point, missed
                self.gains += _MENDING * (1 - now / then)
            if (plain := (self._first * missed).sum()) < 0.8 * self._nearest:
                self._nearest, self._idle, self._moves = plain, 0, 0
