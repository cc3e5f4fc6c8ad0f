"""Begin a walk at a point of McCormick's relaxation; later with other costs and other integers."""

from dataclasses import replace

import numpy as np

from qplib2milp.search.envelopes import envelopes, whole_pieces
from qplib2milp.search.heuristics.heuristic import Move
from qplib2milp.search.local.milps import THOROUGH, dive, points
from qplib2milp.search.lp import Lp
from qplib2milp.support import budget

_SMALL = 20_000  # nonzeros; in a larger MILP, HiGHS's root alone takes seconds
_HUGE = 100_000  # and there the envelopes make even one LP too slow
_DIVE = 12 * budget.SECOND
_LP = 2 * budget.SECOND  # without integers, a random point serves nearly as well


class RelaxedStart(Move):
    name = "relaxed-start"
    _relaxation: Lp | None = None
    _starts = 0

    def share(self) -> float:
        return np.inf if self.session.whole else 1

    def ready(self) -> bool:
        due = not (self.calls and self.session.whole) or self.explorer.walk.spent
        return super().ready() and due

    def move(self) -> None:
        explorer, random, walk = self.explorer, self.explorer.random, self.explorer.walk
        if self.session.whole and walk.behind:
            walk.resume()
            return
        if self._relaxation is None:
            self._relaxation = envelopes(explorer.usual, whole_pieces(explorer.usual))
        lp = self._relaxation
        if self.session.whole and len(lp.matrix.row) > _HUGE:
            lp = explorer.usual.lp
        if self.calls > 1:
            noise = random.lognormal(0, random.uniform(0, 0.5), len(lp.cost))
            lp = explorer.untried(replace(lp, cost=lp.cost * noise))
        found = []
        self._starts += 1
        if self._starts % 2 == (len(lp.matrix.row) < _SMALL):
            found = points(lp, random, 40 * self._starts, **THOROUGH).points
        if not found:
            work = (_DIVE if self.session.whole else _LP) * self._starts
            with budget.current().share(0.6, work=work).use():
                ends = dive(lp, random, 0.3 * (self.calls > 1))
            found = [ends[1]] if ends else []
            explorer.guides.extend(ends or ())
        elif self.session.whole:
            fractions = replace(lp, integer=np.zeros(len(lp.cost), dtype=bool))
            explorer.guides.extend([found[0], *points(fractions, random, 1).points])
        if not found and self.incumbent.point is None:  # perhaps for the bounds that were cut down
            self._relaxation = envelopes(explorer.model, whole_pieces(explorer.model))
        if self.session.whole:
            walk.leave()
        explorer.descend_from(found or [explorer.random_point()])
