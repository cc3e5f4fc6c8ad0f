"""The relaxation of a lifted problem's curves, and how it is refined where a point is off them."""

from dataclasses import replace

import numpy as np

from qplib2milp.model import outlines
from qplib2milp.model.weights import CurveRows
from qplib2milp.search.lifted import Lifted
from qplib2milp.search.lp import GrowingLp
from qplib2milp.support.sparse import Bools, Floats, Linear, floats

_LINES = 8  # of a curve that nothing has refined
_FINE, _FINEST = 1500, 48  # for a MILP: the lines of all convex curves, and of one
_STEEPEST = 1e6
_OFF = 1e-7  # of its value: a point is on a curve if it is nearer
_NARROWEST = 1e-7  # of their size: breakpoints stay this far apart


def relax_curves(lp: GrowingLp, model: Lifted, *, fine: bool) -> None:
    """Lines for every curve. One with breakpoints that is not convex gets pieces and binaries."""
    if not model.curves:
        return
    lower, upper, made = model.lp.lower, model.lp.upper, CurveRows(len(lp.done().cost))
    for curve in model.curves:
        low, high = float(lower[curve.x]), float(upper[curve.x])
        breaks = [a for a in model.breaks.get(curve.x, ()) if low < a < high]
        convex, count = outlines.is_convex(curve, low, high), _LINES + len(breaks)
        if fine and convex:
            count = max(min(_FINE // len(model.curves), _FINEST), count)
        made.add_lines(curve, outlines.lines(curve, low, high, count, breaks))
        if breaks and outlines.can_outline(curve, low, high) and not convex:
            points = outlines.breakpoints(curve, low, high, 0, breaks)
            made.add_polygons(curve, outlines.polygons(curve, points, relax=True))
    for whole in made.integer.tolist():
        lp.columns(np.zeros(1), np.ones(1), integer=whole)
    lp.add(*made.arrays())


def tangents(model: Lifted, point: Floats, least: float) -> tuple[Floats, Linear]:
    """Those at a point's x which it misses by more than ``least`` of y, or of 1."""
    found, lower, upper = [], model.lp.lower, model.lp.upper
    for curve in model.curves:
        if (bend := curve.function.curvature) and bend != -curve.side:
            at = min(max(float(point[curve.x]), lower[curve.x]), upper[curve.x])
            slope, value = curve.slope(at), curve.value(at)
            fit = 1 / _STEEPEST < abs(slope) < _STEEPEST and abs(value) < _STEEPEST
            if fit and bend * (value - point[curve.y]) > least * max(abs(value), 1):
                found.append((curve.x, curve.y, bend, bend * slope, bend * (value - slope * at)))
    (x, y, signs, slopes, lhs), each = floats(found).reshape(-1, 5).T, np.arange(len(found))
    return lhs, Linear.join([Linear.of(each, y, signs), Linear.of(each, x, -slopes)])


def _errors(model: Lifted, point: Floats) -> Floats:
    """By how much each curve is missed, as a share of its value or of 1."""
    point = np.clip(point[: len(model.lp.lower)], model.lp.lower, model.lp.upper)
    errors = [curve.missed(point) / max(abs(point[curve.y]), 1) for curve in model.curves]
    return np.minimum(errors, 1e3)


def refined(model: Lifted, point: Floats) -> Lifted:
    """With a breakpoint where the point is most wrong; the model itself if it is nowhere."""
    errors, breaks = _errors(model, point), dict(model.breaks)
    for curve, error in zip(model.curves, errors.tolist(), strict=True):
        low, high = float(model.lp.lower[curve.x]), float(model.lp.upper[curve.x])
        at, old = min(max(float(point[curve.x]), low), high), breaks.get(curve.x, ())
        convex = outlines.is_convex(curve, low, high)
        if error <= _OFF or (not convex and error < 0.01 * errors.max()):
            continue
        low = max([low, *(a for a in old if a < at or a == at < high)])
        high = min([high, *(a for a in old if a > low), max(at, low) + 1e3 * (1 + abs(at))])
        low = max(low, at - 1e3 * (1 + abs(at)))
        if high - low > _NARROWEST * max(abs(low), abs(high), 1e-3):
            room = (1e-3 if convex else 0.05) * min(high - low, 1e3 * abs(at) or np.inf)
            breaks[curve.x] = (*old, min(max(at, low + room), high - room))
    return model if breaks == model.breaks else replace(model, breaks=breaks)


def worst_curve(model: Lifted, point: Floats, wide: Bools) -> tuple[float, int]:
    """The largest error of a curve whose x is ``wide`` enough to split, and that column."""
    errors = _errors(model, point).tolist()
    found = ((e, c.x) for e, c in zip(errors, model.curves, strict=True) if wide[c.x] and e > _OFF)
    return max(found, default=(0.0, 0))
