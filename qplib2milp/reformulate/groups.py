"""Gives each factor its grid and its encoding, as a plan asks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qplib2milp.model.selection import NONE, Bilinear, Selection
from qplib2milp.reformulate.encodings import binary, implied, one_outlet, switch
from qplib2milp.reformulate.encodings.digits import Encoding
from qplib2milp.reformulate.grid import Grid
from qplib2milp.reformulate.plan import Plan
from qplib2milp.support.sparse import Bools, Floats, Ints, floats, ints, run_starts


class Assignment(NamedTuple):
    chosen: Bools
    grid: Grid
    encoding: Encoding
    shift: Floats | None = None  # from a grid value up to the anchor
    on_grid: bool = True  # else only the cuts that hold off the grid are valid


def assign(selection: Selection, plan: Plan) -> Iterator[Assignment]:
    """Every factor that is not fixed is chosen once."""
    factors, plain = selection.bilinear.factors, list(_plain(selection.bilinear, plan))
    if selection.anchor is None:
        yield from plain
        return
    at, shift = (
        np.clip(selection.anchor[factors.column], factors.low, factors.high),
        0 * factors.low,
    )
    for chosen, grid, *_ in plain:
        shift[chosen] = grid.shift_to(at[chosen]) * factors.gridded[chosen]
    for chosen, grid, encoding, *_ in plain:
        # An implied fraction needs no shift of its own, but leaves the grid with the others.
        follows = encoding is implied.ENCODING
        off = np.isin(factors.pool, factors.pool[shift > 0]) if follows else shift > 0
        if (part := chosen & ~off).any():
            yield Assignment(part, grid.take(part[chosen]), encoding)
        if (part := chosen & off).any():
            own = None if follows else shift[part]
            yield Assignment(part, grid.take(part[chosen]), encoding, own, not follows)


def _plain(bilinear: Bilinear, plan: Plan) -> Iterator[Assignment]:
    factors = bilinear.factors
    low, span = factors.low, factors.high - factors.low

    def even(chosen: Bools, steps: Ints | int, encoding: Encoding) -> Iterator[Assignment]:
        if chosen.any():
            last = ints(np.broadcast_to(steps, span.shape)[chosen])
            yield Assignment(chosen, Grid(low[chosen], span[chosen] / last, last), encoding)

    integer = factors.integer & (span > 0)
    is_switch = integer & (low == 0) & (span == 1)
    yield from even(is_switch, 1, switch.ENCODING)
    digits = np.where(integer & ~is_switch, np.frexp(span)[1], 0)
    for count in sorted(set(digits.tolist()) - {0}):
        yield from even(digits == count, ints(span * integer), binary.ENCODING)

    rest = factors.gridded
    if plan.shares is not None:
        yield from even(factors.pool != NONE, 1, one_outlet.encoding(plan.shares))
        rest &= factors.pool == NONE
    bits = np.where(factors.bits > 0, factors.bits, 0 if plan.points else plan.bits)
    for count in sorted(set(bits[rest].tolist())):
        chosen = rest & (bits == count)
        if not count:
            points = floats(plan.points or ())
            last = np.full(chosen.sum(), len(points) - 1)
            grid = Grid(low[chosen], span[chosen], last, points)
            yield Assignment(chosen, grid, plan.uneven_encoding)
            continue
        spare = _widest_fractions(bilinear, chosen) & plan.implied_fraction
        yield from even(chosen & ~spare, 2 ** (count - 1), plan.encoding)
        yield from even(spare, 2 ** (count - 1), implied.ENCODING)


def _widest_fractions(bilinear: Bilinear, chosen: Bools) -> Bools:
    """In each pool whose fractions are all chosen or 0, the one whose hull would say least."""
    pool, bounded = bilinear.factors.pool, bilinear.bounded
    partly = np.zeros(pool.max() + 2, dtype=bool)  # the last stands for NONE
    partly[pool[~chosen & (bilinear.factors.high > 0)]] = partly[NONE] = True
    terms = bilinear.terms  # whose sum over the pool is known only for the pool's own partners
    foreign = np.delete(terms.throughput == NONE, bilinear.weights.column)
    partly[pool[np.delete(terms.factor, bilinear.weights.column)[foreign]]] = True
    bounded = bounded.take((chosen & ~partly[pool])[bounded.factor])
    order = bounded.factor[np.lexsort((-bounded.upsilon, pool[bounded.factor]))]
    widest = np.zeros(len(pool), dtype=bool)
    widest[order[run_starts(pool[order])]] = True
    return widest
