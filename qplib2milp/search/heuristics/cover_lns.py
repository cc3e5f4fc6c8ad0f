"""With one factor of each product held, a MILP chooses some of the integers, and the rest."""

import numpy as np

from qplib2milp.search.heuristics.lns import Lns, Model, tangents
from qplib2milp.support.sparse import Bools, Floats


class CoverLns(Lns):
    name = "cover-lns"

    def share(self) -> float:
        return 0.5

    def model(self, x: Floats, part: Bools, missed: Floats | None) -> Model:
        return tangents(self.explorer, x, np.where(self.explorer.cover(), 0, np.inf), missed)
