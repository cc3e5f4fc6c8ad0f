"""The rows of a MILP for its problem's curves: on their safe side, or around them to relax.

A convex use takes no binary, so it gets more pieces. An equation holds at single values, and these
are the grid's own where x or y is a multiple of a factor. An integer takes its values exactly.
"""

from math import ceil, floor, inf, isinf

import numpy as np

from qplib2milp.bounds.engine import Engine
from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.model import outlines
from qplib2milp.model.curves import Curve, arguments, narrowed
from qplib2milp.model.selection import Selection
from qplib2milp.model.weights import CurveRows
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.plan import Plan
from qplib2milp.support.errors import InputError
from qplib2milp.support.intervals import Interval, nearest
from qplib2milp.support.sparse import Floats, Texts, floats, offsets

FAMILY = "curve"
_FINER = 8  # times as many pieces, where they take no binary
_MOST_PIECES = 4096
_WHOLE = 32  # an integer with no more values than this, or than the grid, takes them all
_CLEAR = 1e-6  # of its range, by which a grid stays away from a pole that a bound keeps off
_REACH = 1e6  # the most that a restriction lets a function grow to


def add_curves(build: Builder, selection: Selection, plan: Plan) -> None:
    structure = selection.structure
    if not (curves := structure.problem.curves):
        return
    lower, upper = _ranges(selection)
    grids = _tied_grids(selection, plan)
    pieces = min(len(plan.points) - 1 if plan.points else 2 ** (plan.bits - 1), _MOST_PIECES)
    for curve in curves:
        made = CurveRows(len(lower))
        low, high = float(lower[curve.x]), float(upper[curve.x])
        anchor = [] if selection.anchor is None else [float(selection.anchor[curve.x])]
        whole = bool(structure.columns.integer[curve.x])
        if not plan.relax:
            if curve.function.trend:  # ranges were rounded outwards, and an end may be the optimum
                ends = sorted(curve.inverse(float(y[curve.y])) for y in (lower, upper))
                low, high = (nearest(end, (low, high)) for end in ends)
            low, high = _held(curve, (low, high), anchor, structure.problem.origin.file)
        convex = outlines.is_convex(curve, low, high)
        count = min(_FINER * pieces, _MOST_PIECES) if convex else pieces
        if whole and high - low <= max(_WHOLE, count) and (values := _whole(curve, low, high)):
            on = [(a, curve.value(a)) for a in values]
            made.add_polygons(curve, [on] if convex else [[vertex] for vertex in on])
        elif plan.relax and (convex or not outlines.can_outline(curve, low, high)):
            made.add_lines(curve, outlines.lines(curve, low, high, _FINER * pieces, anchor))
        else:
            points = outlines.breakpoints(curve, low, high, count, anchor)
            if not (curve.side or plan.relax):
                points = _grid(curve, points, grids, whole=whole)
                points = sorted({*points, *(nearest(a, (low, high)) for a in anchor)})
            made.add_polygons(curve, outlines.polygons(curve, points, relax=plan.relax))
        _add(build, build.subjects[[curve.y]], made)


def _ranges(selection: Selection) -> tuple[Floats, Floats]:
    structure = selection.structure
    curves, parts = structure.problem.curves, (structure.rows, structure.products)
    lower, upper = selection.lower, selection.upper
    x = arguments(curves)
    if len(wide := x[np.isinf((upper - lower)[x])]):
        engine = Engine.over(structure)
        engine.derive(wide)
        lower, upper = lower.copy(), upper.copy()
        lower[x], upper[x] = (np.clip(b[x], lower[x], upper[x]) for b in engine.domain.bounds)
    for _ in range(2):
        low, high = propagate(*parts, structure.columns.integer, lower, upper)
        if (low <= high).all():  # else there is no point, which the rows still show
            lower, upper = narrowed(curves, low, high)
    return lower, upper


def _held(curve: Curve, ends: Interval, anchor: list[float], file: str | None) -> Interval:
    """The part of the range where a solver can hold the numbers. Any part gives a restriction."""
    low, high = (nearest(end, ends) for end in curve.argument_span(-_REACH, _REACH))
    if curve.periods(low, high) > outlines.MOST_PERIODS:
        centre = anchor[0] if anchor else nearest(0, ends)
        period = curve.function.period / curve.across
        low, high = max(low, centre - period), min(high, centre + period)
    for at in anchor:
        room = 10 * (1 + abs(at))
        low = at - room if low < -outlines.LARGEST else low
        high = at + room if high > outlines.LARGEST else high
    if isinf(high - low):
        cause = (
            f"no bound: the argument of {curve.title} has no {'upper' if high == inf else 'lower'} "
            "bound; bound its variables in the file, or give --assume-bound B or --anchor auto"
        )
        raise InputError(cause, file, reason="no bound")
    low, high = nearest(-_REACH, (low, high)), nearest(_REACH, (low, high))
    if curve.function.is_open:
        low = max(low, _CLEAR * min(high, 1))
    low = max(low, least := curve.clear_of_pole(*ends))
    inside = [nearest(at, (least, ends[1])) for at in anchor]
    low, high = min([low, *inside]), max([high, low, *inside])
    if not np.isfinite(curve.span(low, high)).all():
        raise InputError(f"{curve.title} has no finite value within the variables' bounds", file)
    return low, high


def _whole(curve: Curve, low: float, high: float) -> list[float]:
    """The whole numbers of its domain, if all their values are fit for a solver."""
    values = [float(a) for a in range(ceil(low - 1e-9), floor(high + 1e-9) + 1)]
    values = [a for a in values if a > 0 or not curve.function.is_open]
    return values if all(abs(curve.value(a)) <= outlines.LARGEST for a in values) else []


def _tied_grids(selection: Selection, plan: Plan) -> dict[int, Floats]:
    """The values that are left to each column which an equation ties to one gridded factor."""
    factors, rows = selection.bilinear.factors, selection.structure.rows
    place = {j: k for k, j in enumerate(factors.column.tolist()) if factors.gridded[k]}
    start, found = offsets(rows.matrix.row, len(rows.lhs)), {}
    for row in np.flatnonzero((np.diff(start) == 2) & (rows.lhs == rows.rhs)).tolist():
        _, columns, values = (part.tolist() for part in rows.matrix.take(start[row] + np.arange(2)))
        for (j, other), (a, b) in ((columns, values), (columns[::-1], values[::-1])):
            if (k := place.get(other)) is not None:
                even = np.linspace(0, 1, 2 ** (min(factors.bits[k] or plan.bits, 13) - 1) + 1)
                shares = floats(plan.points) if plan.points and not factors.bits[k] else even
                grid = factors.low[k] + shares * (factors.high[k] - factors.low[k])
                found[j] = (rows.rhs[row] - b * grid) / a
    return found


def _grid(
    curve: Curve, points: list[float], grids: dict[int, Floats], *, whole: bool
) -> list[float]:
    low, high = points[0], points[-1]
    if curve.x in grids:
        points = grids[curve.x].tolist()
    elif curve.y in grids and curve.function.trend:
        points = list(map(curve.inverse, grids[curve.y].tolist()))
    return [nearest(float(round(a)) if whole else a, (low, high)) for a in points]


def _add(build: Builder, subject: Texts, made: CurveRows) -> None:
    at, roles = np.zeros(len(made.columns), dtype=int), np.array(made.columns)
    for whole in (False, True):
        if (which := made.integer == whole).any():
            labels = roles[which].tolist()
            at[which] = build.columns(FAMILY, "", subject, 0, 1, labels=labels, integer=whole)[0]
    if made.rows:
        lhs, rhs, (row, column, value) = made.arrays()
        rows = build.rows(FAMILY, "", subject, lhs, rhs, labels=made.rows)[0]
        column[column >= made.first] = at[column[column >= made.first] - made.first]
        build.add(rows[row], column, value)
