"""The pieces of the factors' ranges, and where a relaxation's point has them split.

For the products that the point violates most, the piece that it lies in is split (Nagarajan and
others, 2019; Castro, 2015).
"""

from itertools import pairwise

import numpy as np

from qplib2milp.search.bounding.prover import NARROWEST, Prover
from qplib2milp.search.curves import refined
from qplib2milp.search.envelopes import LARGEST, envelopes, whole_pieces
from qplib2milp.search.lp import Lp
from qplib2milp.support.sparse import Floats, distinct_values, totals


class Breaks:
    def __init__(self, prover: Prover) -> None:
        self.prover = prover
        self._breaks: dict[int, list[float]] = {}
        self._blame: Floats | float = 0.0  # each factor's share of the errors so far

    def relaxation(self) -> Lp:
        model, pieces = self.prover.model, {}
        for column in self._breaks:
            if len(points := self._points(column)) > 2:
                ends = np.stack([points[:-1], points[1:]], axis=1)
                if model.lp.integer[column]:  # whose breaks lie halfway between two values
                    ends = np.stack([np.ceil(ends[:, 0]), np.floor(ends[:, 1])], axis=1)
                pieces[column] = ends
        return envelopes(model, pieces | whole_pieces(model))

    def ends(self) -> dict[int, list[float]]:
        _, x, y = self.prover.products
        return {j: self._points(j) for j in distinct_values(x, y).tolist()}

    def _points(self, column: int) -> list[float]:
        lp = self.prover.model.lp
        low, high = lp.lower[column], lp.upper[column]
        return [low, *sorted({b for b in self._breaks.get(column, ()) if low < b < high}), high]

    def halve(self, copies: int) -> None:
        """Halve the pieces of the factors most to blame, while their partners' copies are few."""
        (_, x, y), blame = self.prover.products, np.atleast_1d(self._blame)
        partners = np.bincount(np.r_[x, y], minlength=len(blame))
        copies -= sum(partners[j] * (len(self._points(j)) - 1) for j in self._breaks)
        for j in np.argsort(-blame, kind="stable")[: np.count_nonzero(blame)].tolist():
            new = [(a + b) / 2 for a, b in pairwise(self._points(j)) if _wide(a, b)]
            if (
                not self.prover.model.lp.integer[j]
                and (copies := copies - partners[j] * len(new)) >= 0
            ):
                self._breaks.setdefault(j, []).extend(new)

    def split(self, point: Floats) -> bool:
        """Whether a piece or a tangent was added."""
        prover = self.prover
        (w, x, y), lp = prover.products, prover.model.lp
        error = point[w] - point[x] * point[y]
        wrong = abs(error) > 1e-8 * np.maximum(abs(point[w]), 1)
        below = wrong & (x == y) & (error < 0) & (abs(point[x]) < 1e4)
        for column in np.unique(x[below]).tolist():
            prover.add_tangents(column, point[[column]])
        width, cover = prover.width, prover.cover()
        factor = np.where(cover[x], x, y)
        partner = x + y - factor
        wrong &= ~below & (width[factor] < LARGEST) & (width[partner] < LARGEST)
        share = np.where(wrong, abs(error) * prover.weights(), 0)
        score, count = totals(factor, share, len(width)), 0
        self._blame = self._blame + score / (score.sum() or 1)
        most = max(30, len(self._breaks))
        for column in np.argsort(-score, kind="stable")[: np.count_nonzero(score)].tolist():
            if count and (count >= most or score[column] < 0.03 * score.max()):
                break
            breaks = self._breaks.setdefault(column, [])
            low, high = lp.lower[column], lp.upper[column]
            at = np.clip(point[column], low, high)
            low = max([low, *(b for b in breaks if b <= at)])
            high = min([high, *(b for b in breaks if b > at)])
            if lp.integer[column]:
                new = [b for b in (round(at) - 0.5, round(at) + 0.5) if low < b < high]
            elif _wide(low, high):
                new = [float(np.clip(at, low + 0.2 * (high - low), high - 0.2 * (high - low)))]
            else:
                new = []
            breaks += new
            count += bool(new)
        before, prover.model = prover.model, refined(prover.model, point)
        prover.cut(point)
        return bool(count or below.any() or prover.model is not before)


def _wide(low: float, high: float) -> bool:
    return high - low > NARROWEST * max(abs(low), abs(high), 1e-2)
