"""Moves among the local optima of a network of pools, however large.

It starts from the LP relaxation. Each move then frees a few pools, lets an LP choose their outlets
while the others hold still, and descends from there by tangent steps.
"""

from qplib2milp.reformulate.lifted_points import extend
from qplib2milp.search.heuristics.heuristic import Heuristic
from qplib2milp.search.local.pool_lp import Hold
from qplib2milp.search.local.pool_slp import PoolSlp
from qplib2milp.search.task import Lane
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate

RADII = (0.3, 0.2, 0.15, 0.1, 0.07, 0.04, 0.02, 0.005)
_SLIP = 0.002  # the share of the objective that a move may lose, on average, and still be kept
_ASTRAY = 60  # moves without a gain, after which it goes back to the best point


class PoolLns(Heuristic):
    name = "pool-lns"
    _at: Floats | None = None
    _best: Candidate | None = None
    _astray = 0

    def __init__(self, lane: Lane) -> None:
        super().__init__(lane)
        # A head start of some ten steps, as one step of another heuristic can take as long.
        self.debt = -500.0 * len(self.session.structure.problem.linear.value)

    def share(self) -> float:
        return 2

    def suits(self) -> bool:
        return self.session.pooled and not self.session.whole

    def step(self) -> None:
        slp, best = self.lane.shared(PoolSlp), self.incumbent.point
        if self.calls == 1 and self.name not in self.session.tasks:
            self._at = slp.from_relaxation(RADII)
            self.session.floor = slp.floor
            return
        if best is not None and (best is not self._best or self._astray > _ASTRAY):
            self._at, self._best, self._astray = extend(slp.structure, best.x), best, 0
        if self._at is None or (found := self._move(slp, self._at)) is None:
            return
        self._astray += 1
        to_beat = slp.lp.cost(self._at)
        to_beat += abs(to_beat) * _SLIP * slp.random.exponential()
        for taken, radius in enumerate(RADII):
            found = slp.step(found, [radius])
            if best and taken >= 2 and slp.lp.cost(found) > to_beat + abs(to_beat) * radius / 30:
                return
        if (found := slp.lp.solve(found, "split")) is not None:
            slp.offer(found)
            if slp.lp.cost(found) < to_beat:
                self._at = found

    def _move(self, slp: PoolSlp, values: Floats) -> Floats | None:
        random, count = slp.random, len(slp.structure.pools)
        others: Hold = "split" if random.random() < 0.5 else "tangent"
        most = max(count // 2 if others == "split" else count // 4, 2)
        size = random.integers(1, min(most, count) + 1)
        freed = set(random.choice(count, size, replace=False).tolist())
        found = slp.lp.solve(values, others, 0.1, freed)
        if found is None or random.random() < 0.5:
            return found
        for j in sorted(freed):  # send each to one outlet, drawn by the flows that the LP chose
            side = slp.structure.pools[j].sides["sb"]
            odds = found[side.fractions] + 0.1 / len(side.fractions)
            found[side.paths] = 0
            found[side.fractions] = random.multinomial(1, odds / odds.sum())
        return slp.lp.solve(found, "split")
