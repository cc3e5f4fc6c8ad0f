"""A MILP with McCormick's envelopes in one part of the model, and tangents in the rest.

A tangent cannot open an empty tank for another blend, and envelopes everywhere promise too much.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.structure import Products
from qplib2milp.reformulate.lifted_points import extend
from qplib2milp.search.envelopes import envelopes, whole_pieces
from qplib2milp.search.heuristics.lns import Lns, Model
from qplib2milp.search.lifted import Lifted
from qplib2milp.search.lp import GrowingLp, Lp
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats


class RelaxedLns(Lns):
    name = "relaxed-lns"

    def share(self) -> float:
        return 1.5

    def model(self, x: Floats, part: Bools, missed: Floats | None) -> Model:
        explorer, model = self.explorer, self.explorer.usual
        structure, lp = explorer.structure, model.lp
        budget.current().spend(10 * len(lp.matrix.row) + 50_000)
        known = extend(structure, x)
        at, count = np.pad(known, (0, len(lp.cost) - len(known))), len(known)
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[:count], upper[:count] = (
            np.minimum(lower[:count], known),
            np.maximum(upper[:count], known),
        )
        loose = np.pad(part, (0, len(at) - len(x)))
        rows = structure.rows
        members = np.bincount(rows.matrix.row, loose[rows.matrix.column], len(rows.lhs))
        loose[rows.sums] = members[len(explorer.problem.rows) :] > 0

        grown = GrowingLp(replace(lp, lower=lower, upper=upper))
        w, a, b = structure.products
        w, a, b = (each[~(loose[a] | loose[b])] for each in (w, a, b))
        grown.rows(-at[a] * at[b], -at[a] * at[b], (w, 1.0), (a, -at[b]), (b, -at[a]))
        if model.curves:
            lhs, rhs, lines = explorer.slp.curves.at(x)
            free = np.where(loose[explorer.slp.curves.x], np.inf, 0)
            grown.add(
                lhs - free, rhs + free, lines._replace(row=lines.row - len(explorer.problem.rows))
            )
        lp = grown.done()
        if missed is not None:
            lp = self._softened(lp, at, count)
        _, a, b = model.products
        products = Products(*(each[loose[a] | loose[b]] for each in model.products))
        mixed = Lifted(lp, products, tuple(c for c in model.curves if loose[c.x]))
        offset = explorer.problem.sign * explorer.problem.constant
        return Model(envelopes(mixed, whole_pieces(mixed)), offset)

    def _softened(self, lp: Lp, at: Floats, known: int) -> Lp:
        """The rows that the point misses may be missed, if it has values for their columns."""
        row, column, value = lp.matrix
        unknown = np.bincount(row, column >= known, len(lp.lhs)) > 0
        soft = np.flatnonzero((lp.excess(at) > 1e-8) & ~unknown)
        size = np.maximum(abs(at), 0.1 * np.nan_to_num(lp.upper - lp.lower, posinf=1))
        largest = np.full(len(lp.lhs), 1e-6)
        np.maximum.at(largest, row, abs(value) * size[column])
        explorer, rows = self.explorer, len(self.explorer.problem.rows)
        prices = 300 * ((abs(lp.cost) * size).max() or 1) / largest
        unit = abs(explorer.slp.gradient(at[: len(explorer.problem.cost)])).max() or 1
        prices[:rows] = unit * explorer.walk.prices[:rows]
        return lp.softened(soft, np.minimum(prices, prices[:rows].max(initial=1))[soft])
