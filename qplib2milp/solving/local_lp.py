"""The LPs that are left when one side of every product is held at a point.

A pool can hold its ``mix`` m (its contents) or its ``split`` R; holding its outflows Y is a special
case of the split. Both leave only feasible points. Its ``tangent`` moves both, to first order:

    w_kp = m_p Y_k + R_k d_p,      with d_p the change in the mix times the throughput

That gives no feasible point, but it steps across corners where neither side can move alone.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from qplib2milp.model.sparse import Bools, Floats, Linear, join_rows, row_count, substitute, totals
from qplib2milp.model.structure import Pool, Structure
from qplib2milp.solving.lazy_lp import LazyLp
from qplib2milp.solving.points import EMPTY, settle, shares

Hold = Literal["mix", "split", "tangent"]


class LocalLp:
    """Its columns are the structure's, then a d_p for each partner of a pool, then a constant 1."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        columns, pools = structure.columns, structure.pools
        loose = np.ones(len(structure.products.result), dtype=bool)
        for pool in pools:
            loose[pool.products] = False
        self.loose = structure.products.take(loose)
        self.lp = _linear_part(structure)
        widths = [len(pool.sides["sb"].partners) for pool in pools]
        *self._first_change, self._one = np.cumsum([len(columns), *widths]).tolist()
        # A product of nonnegative factors needs no row to keep it so.
        w, x, y = structure.products
        self._signed = np.zeros(self._one + 1, dtype=bool)
        self._signed[w[(columns.lower[x] >= 0) & (columns.lower[y] >= 0)]] = True
        self._signed[len(structure.problem.variables) : len(columns)] = True

    def solve(
        self,
        values: Floats,
        holds: Sequence[Hold],
        cover: Bools | None,
        deadline: float,
        radius: float = np.inf,
    ) -> Floats | None:
        """The best point, settled, with these sides held as in the settled point ``values``.

        Outside pools the factors in ``cover`` are held; with no cover, products follow their
        tangents. ``radius`` limits a tangent's step, as a share of each range. Integers stay.
        """
        structure, columns = self.structure, self.structure.columns
        lower, upper = np.zeros((2, self._one + 1))
        lower[: len(values)] = np.where(columns.integer, np.round(values), columns.lower)
        upper[: len(values)] = np.where(columns.integer, np.round(values), columns.upper)
        lower[self._one] = upper[self._one] = 1
        flows = [values[pool.sides["sb"].flows].sum() for pool in structure.pools]
        equations = [self._loose(values, cover, radius, lower, upper)]
        for pool, hold, first, flow in zip(
            structure.pools, holds, self._first_change, flows, strict=True
        ):
            step = radius * (flow if flow > EMPTY else max(np.mean(flows), 1))
            equations.append(_held_pool(pool, hold, values, first, step, lower, upper))
        definitions, rows = self._eliminate(equations, lower, upper)
        found = self.lp.solve((lower, upper), definitions, rows, deadline, "split" in holds[:1])
        if found is None:
            return None
        found = found[: len(values)]
        for pool in structure.pools:
            side, contents = pool.sides["sb"], pool.contents[0].columns
            for remembered in (*(side.fractions for side in pool.sides.values()), contents):
                found[remembered] = values[remembered]
            if pool.kind == "qualities" and (total := found[side.partners[0]]) > EMPTY:
                found[contents] = found[side.partners[1:]] / total
        settle(structure.pools, found, len(structure.problem.variables))
        return found

    def _loose(
        self, values: Floats, cover: Bools | None, radius: float, lower: Floats, upper: Floats
    ) -> Linear:
        """w = x̄·y + ȳ·x − x̄·ȳ, which is exact where x or y is held."""
        w, x, y = self.loose
        factors = np.r_[x, y]
        at = np.clip(values[factors], lower[factors], upper[factors])
        reach = np.minimum(upper[factors] - lower[factors], 10 * np.maximum(abs(at), 1))
        reach = radius * reach if cover is None else np.where(cover[factors], 0, np.inf)
        lower[factors] = np.maximum(lower[factors], at - reach)
        upper[factors] = np.minimum(upper[factors], at + reach)
        a, b = np.split(at, 2)
        each = np.arange(len(w))
        parts = (w, -1.0), (y, a), (x, b), (self._one, -a * b)
        return Linear.join(Linear.of(each, column, value) for column, value in parts)

    def _eliminate(
        self, equations: list[Linear], lower: Floats, upper: Floats
    ) -> tuple[Linear, tuple[Floats, Floats, Linear]]:
        """Each equation's first entry is −1 times its target. Turn those into definitions whose
        target is in no other equation, and keep the rest, and the targets' bounds, as rows."""
        matrix = join_rows(equations)
        _, first = np.unique(matrix.row, return_index=True)
        target = matrix.column[first]
        alone = (np.bincount(matrix.column)[target] == 1) & (lower[target] < upper[target])
        term = alone[matrix.row]
        term[first] = False
        row, column, value = matrix.take(term & (matrix.value != 0))
        # A target with no terms left is 0, which an entry on the constant keeps saying.
        definitions = Linear.join(
            [Linear(target[row], column, value), Linear.of(target[alone], self._one, 0.0)]
        )
        rest = matrix.take(~alone[matrix.row])
        rest = Linear((np.cumsum(~alone) - 1)[rest.row], rest.column, rest.value)
        target = target[alone]
        low = np.where(self._signed[target] & (lower[target] <= 0), -np.inf, lower[target])
        bounded = np.isfinite(low) | np.isfinite(upper[target])
        bounds = Linear.of(np.arange(bounded.sum()), target[bounded], 1.0)
        zeros = np.zeros(row_count(rest))
        sides = np.r_[zeros, low[bounded]], np.r_[zeros, upper[target[bounded]]]
        return definitions, (*sides, join_rows([rest, bounds]))


def _held_pool(
    pool: Pool, hold: Hold, values: Floats, first: int, step: float, lower: Floats, upper: Floats
) -> Linear:
    side = pool.sides["sb"]
    split = shares(side, values)[:, None]
    if hold == "split":
        each = np.arange(side.cells.size).reshape(side.cells.shape)
        return Linear.join(
            [Linear.of(each, side.cells, -1.0), Linear.of(each, side.partners, split)]
        )
    if side.quality_range is None:
        cells, outflows = side.cells, pool.sides["pq"].partners
        mix, scale = shares(pool.sides["pq"], values), np.ones(cells.shape[1])
    else:
        cells, outflows = side.cells[:, 1:], side.cells[:, 0]
        total, scale = values[side.partners[0]], np.diff(side.quality_range)[:, 0]
        mix = values[side.partners[1:]] / max(total, EMPTY)
        if total <= EMPTY and pool.kind == "qualities":
            mix = values[pool.contents[0].columns]
    each = np.arange(cells.size).reshape(cells.shape)
    parts = [Linear.of(each, cells, -1.0), Linear.of(each, outflows[:, None], mix)]
    if hold == "tangent":
        changes = first + np.arange(len(mix))
        upper[changes] = np.where(scale > 0, step * np.maximum(scale, 1e-300), 0)
        lower[changes] = -upper[changes]
        parts.append(Linear.of(each, changes, split))
    return Linear.join(parts)


def _linear_part(structure: Structure) -> LazyLp:
    """The file's rows with those that tie each pool's cells to its flows and contents."""
    columns, rows, pools = structure.columns, structure.rows, structure.pools
    kept = np.isfinite(rows.lhs) | np.isfinite(rows.rhs)
    limits = []
    for pool in pools:
        kept[list(pool.implied_rows)] = False
        for contents in pool.contents:
            kept[contents.rows] = False
            limit, at = np.nonzero(contents.limits)
            line = len(contents.limits) * np.arange(len(contents.cells))[:, None]
            limits.append(
                Linear.of(line + limit, contents.cells[:, at], contents.limits[limit, at])
            )
    masses = Linear.join(pool.masses for pool in pools if pool.masses)
    inlined = masses.take(masses.row >= len(structure.problem.variables))
    stated = masses.take(masses.row < len(structure.problem.variables))
    target, which = np.unique(stated.row, return_inverse=True)
    defining = [Linear(which, *stated[1:]), Linear.of(np.arange(len(target)), target, -1.0)]
    identities = [side.identities for pool in pools for side in pool.sides.values()]
    equal, at_most = join_rows([*identities, Linear.join(defining)]), join_rows(limits)

    own = substitute(rows.matrix.take(kept[rows.matrix.row]), inlined, len(columns))
    more = join_rows([equal, at_most])
    matrix = Linear.join([own, Linear(more.row + len(kept), *more[1:]).merged()])
    zeros = np.zeros(row_count(more))
    lhs = np.r_[np.where(kept, rows.lhs, -np.inf), zeros]
    lhs[len(kept) + row_count(equal) :] = -np.inf
    cost = columns.cost * (1 if structure.problem.sense == "min" else -1)
    cost += totals(inlined.column, inlined.value * cost[inlined.row], len(cost))
    cost[inlined.row] = 0
    return LazyLp(cost, lhs, np.r_[np.where(kept, rows.rhs, np.inf), zeros], matrix)
