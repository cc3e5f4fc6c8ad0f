"""Turns ``--anchor POINT|auto`` into a point that is feasible to the last digits."""

import os
from collections.abc import Mapping
from dataclasses import replace

from qplib2milp.model.options import Anchor, ModelOptions, word
from qplib2milp.reformulate import Prepared
from qplib2milp.search.local_search import first_point
from qplib2milp.search.registry import SEARCH_SECONDS as SEARCH_SECONDS
from qplib2milp.search.repair import inside, repair
from qplib2milp.support import budget
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.limits import Limits
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import DEFAULT_TOLERANCE, evaluate, worst
from qplib2milp.verification.loading import load_point

_EXACT = 1e-10  # a larger violation could leave the MILP empty within a solver's tolerance


def with_anchor(
    prepared: Prepared,
    options: ModelOptions,
    limits: Limits | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> ModelOptions:
    """The same options, with an ``Anchor`` in place of what the user gave for one."""
    given = options.anchor
    if given is None or isinstance(given, Anchor):
        return options
    if word(given) == "none":
        return replace(options, anchor=None)
    if word(given) == "auto":
        prepared.lift()
        found = first_point(prepared, seed, seconds)
        with budget.current().share(work=budget.SECOND).use():
            found = found and inside(prepared.off_poles().quadratic, found)
        note = "the search found no point to anchor on, so this is the plain grid"
        anchor = _anchor_at(prepared, found, "auto") if found else Anchor(None, None, "auto", note)
        return replace(options, anchor=anchor)
    given = given if isinstance(given, Mapping) else getattr(given, "values", given)
    if not isinstance(given, str | os.PathLike | Mapping):
        raise UsageError('an anchor is "auto", a path, values by name, or a result with a point')
    x, _ = load_point(prepared, given, None, limits)
    inner = prepared.rewriting.forward(x)
    point = None if inner is None else evaluate(prepared.quadratic, inner)
    if point is not None and point.violation > _EXACT:
        with budget.current().share(work=SEARCH_SECONDS * budget.SECOND).use():
            near = repair(prepared.off_poles().quadratic, point.x, DEFAULT_TOLERANCE)
        point = near or (point if point.violation <= DEFAULT_TOLERANCE else None)
    broken = worst(prepared.problem, x, DEFAULT_TOLERANCE, 1)
    fault = "".join(f"violates {each.name} by {each.amount:.2g}" for each in broken)
    if point is None:
        cause = f"the anchor {fault or 'is not feasible'}, and no feasible point was found near it"
        file = None if isinstance(given, Mapping) else os.fspath(given)
        raise InputError(f"{cause}: correct it, or give --anchor auto", file)
    anchor = _anchor_at(prepared, point, "POINT")
    if broken:
        moved = abs(prepared.rewriting.back(point.x) - x)
        most = prepared.problem.variables[int(moved.argmax())]
        note = (
            f"the anchor {fault}, so it was repaired: {most} "
            f"moved most, by {moved.max():.3g}, and the objective went from "
            f"{prepared.problem.objective(x):.8g} to {anchor.objective:.8g}"
        )
        anchor = replace(anchor, note=note)
    return replace(options, anchor=anchor)


def _anchor_at(prepared: Prepared, point: Candidate, source: str) -> Anchor:
    """``point`` is a feasible one of the quadratic problem."""
    x, quadratic = prepared.rewriting.back(point.x), prepared.quadratic
    if (inner := prepared.rewriting.forward(x)) is not None:  # with no added variable left slack
        tight = evaluate(quadratic, inner)
        gain = quadratic.sign * (quadratic.objective(point.x) - quadratic.objective(inner))
        feasible = tight.violation <= max(point.violation, _EXACT)
        if feasible and gain > _EXACT * max(abs(quadratic.objective(inner)), 1):
            point = tight
    return Anchor(point.x, prepared.problem.objective(x) + 0.0, source)
