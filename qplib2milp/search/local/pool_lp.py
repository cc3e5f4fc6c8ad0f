"""The LPs that are left of a network when one side of every pool is held at a point.

A pool can hold its ``mix`` m (its contents) or its ``split`` R; holding its outflows Y is a special
case of the split. Both leave only feasible points. Its ``tangent`` moves both, to first order:

    w_kp = m_p Y_k + R_k d_p,      with d_p the change in the mix times the throughput

That gives no feasible point, but it steps across corners where neither side can move alone.
A pool that is freed, or holds ``nothing``, may send each outlet a mix of its own, as in
the LP relaxation.
"""

from collections.abc import Container
from typing import Literal

import numpy as np

from qplib2milp.model.structure import Pool, Side, Structure
from qplib2milp.reformulate.lifted_points import EMPTY, reconcile, shares
from qplib2milp.search.local.lazy_lp import LazyLp
from qplib2milp.support import budget
from qplib2milp.support.sparse import (
    Floats,
    Ints,
    Linear,
    join_rows,
    row_count,
    substitute,
    substitute_costs,
)

Hold = Literal["mix", "split", "tangent", "nothing"]

_TRACE = 1e-8  # a smaller share would only make the LP ill-conditioned


class PoolLp:
    """Its columns are the structure's, then a d_p for each partner of a pool, then a constant 1."""

    least = -np.inf  # the last LP's cost, before its point was made consistent

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        columns, pools = structure.columns, structure.pools
        self._lp, self._flow_rows = _linear_part(structure)
        widths = [len(pool.sides["sb"].partners) for pool in pools]
        *self._first_change, self._one = np.cumsum([len(columns), *widths]).tolist()
        # A product of nonnegative factors needs no row to keep it so.
        w, x, y = structure.products
        self._signed = np.zeros(self._one + 1, dtype=bool)
        self._signed[w[(columns.lower[x] >= 0) & (columns.lower[y] >= 0)]] = True
        self._signed[len(structure.problem.variables) : len(columns)] = True

    def cost(self, values: Floats) -> float:
        """The objective, to be minimised, of a structure's point."""
        return float((self._lp.cost * values).sum())

    def solve(
        self, values: Floats, hold: Hold, radius: float = 0.0, freed: Container[int] = ()
    ) -> Floats | None:
        """The best point, consistent, with that side held as in the consistent point ``values``.

        ``radius`` limits a tangent's step, as a share of each range. Integers stay.
        """
        if budget.current().over:
            return None
        structure, columns = self.structure, self.structure.columns
        lower, upper = np.zeros((2, self._one + 1))
        lower[: len(values)] = np.where(columns.integer, np.round(values), columns.lower)
        upper[: len(values)] = np.where(columns.integer, np.round(values), columns.upper)
        lower[self._one] = upper[self._one] = 1
        flows = [values[pool.sides["sb"].flows].sum() for pool in structure.pools]
        equations = [Linear.of([], [], [])]
        balances, implied = [], [np.arange(0)]
        for j, pool in enumerate(structure.pools):
            if j in freed or hold == "nothing":
                continue
            side = pool.sides["sb"]
            changes = self._first_change[j] + np.arange(len(side.partners))
            equations.append(_held_pool(pool, hold, values, changes))
            if hold == "tangent":
                step = radius * (flows[j] if flows[j] > EMPTY else max(np.mean(flows), 1))
                upper[changes] = step * _ranges(side)
                lower[changes] = -upper[changes]
            # The rows that add up the held side's paths now say nothing, or all say Σ d = 0.
            implied.append(self._flow_rows[j].get("sb" if hold == "split" else "pq", implied[0]))
            if hold == "tangent" and side.quality_range is None:
                balances.append(Linear.of(0, changes, 1.0))
        definitions, rows = self._eliminate(equations, balances, lower, upper)
        bounds, skipped = (lower, upper), np.concatenate(implied)
        found = self._lp.solve(bounds, definitions, rows, skipped, hold)
        if found is None:
            return None
        self.least = self.cost(found[: len(values)])
        return self._consistent(found[: len(values)], values)

    def _consistent(self, found: Floats, before: Floats) -> Floats:
        for pool in self.structure.pools:
            side, contents = pool.sides["sb"], pool.contents[0].columns
            for remembered in (*(side.fractions for side in pool.sides.values()), contents):
                found[remembered] = before[remembered]
            if pool.kind == "qualities" and (total := found[side.partners[0]]) > EMPTY:
                found[contents] = found[side.partners[1:]] / total
        reconcile(self.structure.pools, found, len(self.structure.problem.variables))
        return found

    def _eliminate(
        self, equations: list[Linear], others: list[Linear], lower: Floats, upper: Floats
    ) -> tuple[Linear, tuple[Floats, Floats, Linear]]:
        """Turn equations into definitions where that needs no second round of substitution.

        Each equation's first entry is −1 times its target. The remaining equations, ``others``
        and the bounds of the targets that are gone become rows.
        """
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
        rest = join_rows([Linear((np.cumsum(~alone) - 1)[rest.row], *rest[1:]), *others])
        target = target[alone]
        low = np.where(self._signed[target] & (lower[target] <= 0), -np.inf, lower[target])
        bounded = np.isfinite(low) | np.isfinite(upper[target])
        bounds = Linear.of(np.arange(bounded.sum()), target[bounded], 1.0)
        zeros = np.zeros(row_count(rest))
        sides = np.r_[zeros, low[bounded]], np.r_[zeros, upper[target[bounded]]]
        return definitions, (*sides, join_rows([rest, bounds]))


def _ranges(side: Side) -> Floats:
    """How far each partner's share of the throughput can move."""
    if side.quality_range is None:
        return np.ones(len(side.partners))
    return np.concatenate([[0], np.maximum(np.diff(side.quality_range)[:, 0], 0)])


def _clean_shares(side: Side, values: Floats) -> Floats:
    parts = shares(side, values)
    parts[parts < _TRACE] = 0
    parts /= parts.sum()
    return parts


def _held_pool(pool: Pool, hold: Hold, values: Floats, changes: Ints) -> Linear:
    side = pool.sides["sb"]
    paths, split = side.paths, _clean_shares(side, values)[:, None]
    if hold == "split":
        terms = [(side.partners, split)]
    elif side.quality_range is None:
        mirror = pool.sides["pq"]
        terms = [(mirror.partners[:, None], _clean_shares(mirror, values))]
    else:
        total = values[side.partners[0]]
        mix = values[side.partners[1:]] / max(total, EMPTY)
        if total <= EMPTY and pool.kind == "qualities":
            mix = values[pool.contents[0].columns]
        paths, changes, terms = paths[:, 1:], changes[1:], [(paths[:, :1], mix)]
    if hold == "tangent":
        terms.append((changes, split))
    each = np.arange(paths.size).reshape(paths.shape)
    return Linear.join([Linear.of(each, paths, -1.0), *(Linear.of(each, *term) for term in terms)])


def _linear_part(structure: Structure) -> tuple[LazyLp, list[dict[str, Ints]]]:
    """The LP without the products, and for each pool and side its rows Σ paths = partner."""
    columns, rows, pools = structure.columns, structure.rows, structure.pools
    kept = np.isfinite(rows.lhs) | np.isfinite(rows.rhs)
    flow_rows: list[dict[str, Ints]] = []
    count, identities, limits = len(kept), [], []
    for pool in pools:
        kept[list(pool.implied_rows)] = False
        for contents in pool.contents:
            kept[contents.rows] = False
            limits.append(contents.limit_rows)
        flow_rows.append({})
        for name, side in pool.sides.items():
            identities.append(side.identities)
            flow_rows[-1][name] = count + np.arange(len(side.partners))
            count += len(side.partners)
    inlined, _, defining = structure.masses(pools)
    equal = join_rows([*identities, defining])
    more = join_rows([equal, *limits])

    own = substitute(rows.matrix.take(kept[rows.matrix.row]), inlined, len(columns))
    matrix = Linear.join([own, Linear(more.row + len(kept), *more[1:]).merged()])
    zeros = np.zeros(row_count(more))
    lhs = np.r_[np.where(kept, rows.lhs, -np.inf), zeros]
    lhs[len(kept) + row_count(equal) :] = -np.inf
    cost = substitute_costs(columns.cost, inlined) * structure.problem.sign
    rhs = np.r_[np.where(kept, rows.rhs, np.inf), zeros]
    return LazyLp(cost, lhs, rhs, matrix), flow_rows
