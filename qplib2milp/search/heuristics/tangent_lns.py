"""A MILP on the products' tangents chooses some of the integers, and every factor takes a step."""

from qplib2milp.search.heuristics.lns import Lns, Model, near, tangents
from qplib2milp.support.sparse import Bools, Floats


class TangentLns(Lns):
    name = "tangent-lns"

    def model(self, x: Floats, part: Bools, missed: Floats | None) -> Model:
        return tangents(self.explorer, x, near(self.explorer), missed)
