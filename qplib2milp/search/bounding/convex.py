"""Tangents for the convex parts of a lifted problem, in place of their products' envelopes."""

from dataclasses import dataclass, replace

import numpy as np

from qplib2milp.detect.convexity import ConvexPart, convex_parts, shifted_parts
from qplib2milp.model.selection import NONE
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate.convex.squares import Squares
from qplib2milp.search.lifted import Lifted
from qplib2milp.search.lp import GrowingLp
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, ints

_FIRST = 4000  # tangents, past which the squares start with fewer each


@dataclass(frozen=True, eq=False)
class ConvexParts:
    """``columns`` has the product for each quadratic entry of the problem, or NONE.

    ``spared`` marks the structure's products that only convex parts use. They need no envelope.
    """

    structure: Structure
    parts: list[ConvexPart]
    columns: Ints
    spared: Bools

    @staticmethod
    def of(structure: Structure) -> "ConvexParts":
        problem, (w, x, y) = structure.problem, structure.products
        _, left, right, _ = problem.quadratic
        spared = np.zeros(len(w), dtype=bool)
        if not (found := [*convex_parts(problem), *shifted_parts(problem)]):
            return ConvexParts(structure, [], ints([]), spared)
        pairs = zip(np.minimum(x, y).tolist(), np.maximum(x, y).tolist(), strict=True)
        known = {pair: k for k, pair in enumerate(pairs)}
        at = ints([known.get(p, NONE) for p in zip(left.tolist(), right.tolist(), strict=True)])
        exact = problem.upper - problem.lower <= problem.integer
        needs = ~(exact[left] | exact[right])
        parts = [p for p in found if p.shift or p.is_dense or needs[p.entries].any()]
        parts = [p for p in parts if (at[p.entries] != NONE).all()]
        convex = np.zeros(len(at), dtype=bool)
        convex[np.concatenate([ints([]), *(p.entries for p in parts if not p.shift)])] = True
        if not len(structure.regrouped):  # else a product may also stand for others
            spared[at[convex]] = True
            spared[at[~convex & (at != NONE)]] = False
        for pool in structure.pools:
            spared[pool.products] = False
        return ConvexParts(structure, parts, np.r_[w, NONE][at], spared)

    def added_to(self, model: Lifted) -> tuple[Lifted, Squares | None]:
        """A part's products add up to at least its squares, which lie above their tangents."""
        if not self.parts:
            return model, None
        problem, lp, base = self.structure.problem, GrowingLp(model.lp), model.lp
        squares = Squares.of(problem, self.parts, (base.lower, base.upper), len(base.cost))
        free, lhs = np.full(len(squares.sums), np.inf), np.zeros(len(self.parts))
        lp.columns(np.zeros(len(squares)), np.full(len(squares), np.inf))
        lp.columns(-free, free)
        sides, entries_of_sums = squares.definitions
        lp.add(sides, sides, entries_of_sums)
        square, (w, left, right) = np.full(len(base.cost), NONE), model.products
        square[left[left == right]] = w[left == right]
        terms = [squares.terms._replace(value=-squares.terms.value)]
        for k, (_, sign, entries, _, cone, shift) in enumerate(self.parts):
            products = self.columns[entries], sign * problem.quadratic.value[entries]
            terms.append(Linear.of(k, cone.t, cone.a) if cone else Linear.of(k, *products))
            if shift:  # each added x² is its product, or else at most its chord
                x, d = shift
                low, high, has = base.lower[x], base.upper[x], square[x] != NONE
                slope = d * np.where(has, 1, low + high)
                terms.append(Linear.of(k, np.where(has, square[x], x), slope))
                lhs[k] = (d * low * high)[~has].sum()
        lp.add(lhs, np.full(len(lhs), np.inf), Linear.join(terms))
        spared = np.isin(model.products.result, self.structure.products.result[self.spared])
        model = replace(model, lp=lp.done(), products=model.products.take(~spared))
        pieces = int(np.clip(_FIRST // len(squares), 2, 16))
        return replace(model, lp=model.lp.with_rows(*spread(squares, pieces))), squares


def spread(squares: Squares, pieces: int, point: Floats | None = None) -> tuple[Floats, Linear]:
    """Tangents over each square's range, and more round a point."""
    k, at = squares.breakpoints(pieces, None if point is None else squares.ratios(point))
    return squares.lines(k, at, at)


def touching(squares: Squares, point: Floats) -> tuple[Floats, Linear]:
    """The tangents at a point of the problem."""
    at = squares.ratios(point)
    k = np.flatnonzero((at != 0) & (abs(at) <= squares.reach))
    return squares.lines(k, at[k], at[k])


def separating(squares: Squares, point: Floats, least: float) -> tuple[Floats, Linear]:
    """The tangents that a relaxation's point misses by more than ``least`` of y, or of 1."""
    (x, z), y = squares.at(point), np.maximum(point[squares.y], 0) / squares.weight
    # Where z is all but 0, x/z is huge and a far flatter tangent cuts too.
    enough = np.where(squares.z == NONE, np.inf, 1 + 4 * y / np.maximum(abs(x), 1e-9))
    at = np.minimum(abs(x) / np.maximum(z, 1e-12), np.minimum(enough, squares.reach))
    at = floats(np.copysign(at, x))
    missed = squares.weight * (2 * at * x - at * at * z - y)
    k = np.flatnonzero(missed > least * np.maximum(point[squares.y], 1))
    return squares.lines(k, at[k], at[k])
