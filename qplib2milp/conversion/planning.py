"""Name a model and you get exactly that MILP. Name none, and it is fitted round a good point."""

import os
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Annotated

import numpy as np

from qplib2milp.model.options import ModelOptions, word
from qplib2milp.reformulate import Plan, Prepared, choose, make_plan
from qplib2milp.reformulate.fit.fitting import needs_point
from qplib2milp.reformulate.missing_bounds import generous_bound
from qplib2milp.support.budget import SECOND, current
from qplib2milp.support.declarations import POSITIVE, Option
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.limits import Limits
from qplib2milp.support.progress import stage
from qplib2milp.support.sparse import Floats
from qplib2milp.support.tolerances import NEGLIGIBLE
from qplib2milp.verification.check import evaluate

_ROOM = 5  # times the largest value at the point
_WORK = 20 * SECOND  # less than other searches have, since the model is rewritten three times

SearchTime = Annotated[float | None, Option("A longer search for the anchor.", "SECONDS", POSITIVE)]


def with_default_relaxation(options: ModelOptions, *, named: bool) -> ModelOptions:
    """``--relax`` with no other choice than ``-n`` asks for the best that we can write."""
    alone = options == ModelOptions(relax=True, n=options.n, plugin=options.plugin)
    return replace(options, model="learned") if alone and not named else options


def with_default_anchor(
    options: ModelOptions, *, named: bool, start: PathLike | None = None
) -> ModelOptions:
    """``named`` says whether the user named a model. A start of their own spares the search."""
    if word(options.anchor) == "none":
        return replace(options, anchor=None)
    if named or options.anchor is not None or options.relax:
        return with_default_relaxation(options, named=named)
    return replace(options, anchor="auto" if start is None or word(start) else os.fspath(start))


def check_options(options: ModelOptions, limits: Limits | None, seconds: float | None) -> Plan:
    """Refuses bad options before a long read."""
    plan = make_plan(options, limits)
    if seconds and not plan.learns and word(options.anchor) != "auto":
        raise UsageError(
            "--time-limit is for the search, and this model has none: drop it"
            + ", or give --anchor auto" * (not plan.relax and options.anchor is None)
        )
    return plan


def planned(
    prepared: Prepared,
    options: ModelOptions,
    limits: Limits | None,
    seconds: float | None = None,
    *,
    for_start: bool = False,
) -> tuple[Prepared, Plan]:
    """The plan with its anchor. An exact MILP needs no search, unless ``for_start``."""
    prepared, plan = prepared.assuming(options.assume_bound), make_plan(options, limits)
    if options.anchor is None:
        return prepared, plan
    if word(options.anchor) == "auto" and not (for_start or seconds):
        with suppress(InputError):  # for want of a bound, which a point makes up for
            if not needs_point(prepared.lift().result):
                choose(prepared, plan)
                return prepared, plan
    from qplib2milp.search.anchor import with_anchor

    stage("looking for the anchor")
    if prepared.refusal is not None and word(options.anchor) == "auto":
        return _assuming(prepared, options, limits, seconds)
    return prepared, make_plan(with_anchor(prepared, options, limits, seconds), limits)


def _room(values: Floats) -> float:
    return float(f"{_ROOM * abs(values).max(initial=1):.2g}")


def _assuming(
    prepared: Prepared, options: ModelOptions, limits: Limits | None, seconds: float | None
) -> tuple[Prepared, Plan]:
    """Where rewriting lacks a bound, search under a generous one, and keep one near the point."""
    from qplib2milp.search.anchor import with_anchor
    from qplib2milp.search.newton import feasible_point
    from qplib2milp.verification.marginals.tangent import tangent_at

    assert prepared.refusal is not None
    problem, bound = prepared.problem, generous_bound(prepared.problem)
    if problem.origin.levels and (first := feasible_point(problem)) is not None:
        bound = max(bound, _room(tangent_at(problem, first).at))
    try:
        wide = prepared.assuming(bound)
    except InputError:
        raise prepared.refusal from None
    with current().share(work=inf if seconds else _WORK).use():
        anchor = with_anchor(wide, options, limits, seconds).anchor
    if anchor.x is None:
        raise prepared.refusal
    x = wide.rewriting.back(anchor.x)
    if (least := _room(x[np.isinf(problem.upper - problem.lower)])) < bound:
        with suppress(InputError):  # a term may need more room than its variables do
            moved = (near := prepared.assuming(least)).rewriting.forward(x)
            slack = max(evaluate(wide.quadratic, anchor.x).violation, 100 * NEGLIGIBLE)
            if moved is not None and evaluate(near.quadratic, moved).violation <= slack:
                wide, bound, anchor = near, least, replace(anchor, x=moved)
    inner = wide.quadratic  # whose factors get that bound too, where they have none
    bound = max(bound, _room(anchor.x[np.isinf(inner.upper - inner.lower)]))
    return wide, make_plan(replace(options, anchor=anchor, assume_bound=bound), limits)
