"""Free the integers in which a relaxation's point differs (RINS: Danna and others, 2005).

Unlike a window, these follow a stream through all its periods.
"""

from qplib2milp.search.heuristics.relaxed_lns import RelaxedLns
from qplib2milp.support.sparse import Bools


class GuidedLns(RelaxedLns):
    name = "guided-lns"

    def share(self) -> float:
        return 1

    def ready(self) -> bool:
        return super().ready() and bool(self.explorer.guides)

    def part(self, integers: float) -> Bools:
        explorer, parts, random = self.explorer, self.explorer.parts, self.explorer.random
        assert explorer.walk.at is not None
        x = explorer.walk.at.x
        guide = explorer.guides[random.integers(len(explorer.guides))][: len(x)]
        near = (abs(guide - x) > 1e-4) + 0.5 * (x != 0) + 0.7 * random.random(len(x))
        near += random.uniform(0, 2) * parts.window(explorer.centres())
        return parts.cut(near, integers) | ~explorer.problem.integer
