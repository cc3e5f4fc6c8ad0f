"""Sets a search up as the user asks, and says what it has found."""

import time
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from pathlib import Path

from qplib2milp.model.options import ModelOptions, word
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate import Prepared, make_plan, prepare
from qplib2milp.reformulate.missing_bounds import generous_bound
from qplib2milp.search.anchor import with_anchor
from qplib2milp.search.bounding.infeasibility import EarlyRefutation
from qplib2milp.search.diagnosis.ray import RayProof, ray
from qplib2milp.search.driver import drive
from qplib2milp.search.learned import Learned, reformulated
from qplib2milp.search.local_search import first_point
from qplib2milp.search.progress import reporting
from qplib2milp.search.registry import for_best, for_model, for_points
from qplib2milp.search.repair import repaired_point
from qplib2milp.search.result import EMPTY_GRID, Result, Status
from qplib2milp.search.session import Goals, Session
from qplib2milp.search.task import Lane
from qplib2milp.solvers import SolverSettings, check_options, check_solver
from qplib2milp.support import budget
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.limits import Limits
from qplib2milp.support.tolerances import HUGE
from qplib2milp.verification.check import evaluate, named, worst
from qplib2milp.verification.loading import load_point

_RAY_SECONDS = 5.0


def solve_problem(
    problem: Problem,
    options: ModelOptions,
    settings: SolverSettings,
    goals: Goals,
    limits: Limits,
    started: float,
    *,
    start: PathLike | Mapping[str, float] | None = None,
    chosen: str | None = None,
) -> Result:
    """``started`` is the monotonic time from which the time limit counts.

    ``chosen`` is the solver, if the user named it.
    """
    check_solver(settings.solver)
    flag, threads = "--best" if goals.best else "--target-gap", settings.threads
    seconds = inf if settings.time_limit is None else settings.time_limit
    if goals.target_gap is not None:
        settings = replace(settings, gap=min(settings.gap, goals.target_gap / 4))
        goals = replace(goals, best=True)
    if goals.best and options.relax:
        raise UsageError(f"{flag} solves relaxations by itself: drop --relax")
    if goals.best and threads:  # two are the search's and the prover's
        settings = replace(settings, threads=max(threads - 2, 1))
    with budget.Budget(deadline=started + seconds).use():
        prepared = prepare(problem).assuming(make_plan(options, limits).assume_bound)
        if goals.best and prepared.rewriting.kind == "restriction":
            raise UsageError(
                f"an assumed bound proves no gap: state it in the file, or drop {flag}"
            )
        refusal = prepared.refusal if goals.best and options == ModelOptions() else None
        prepared = _boxed(prepared) if refusal else prepared
        session = Session(prepared, goals, settings, options, limits, chosen)
        session.notes += problem.origin.notes
        session.note(prepared.rewriting)
        runaway = []
        try:
            with reporting(session, started):
                _set_up(session, start)
                way = for_points if refusal else for_best if goals.best else for_model
                lanes, threads = way(session, threads)
                rays = Lane(session, [RayProof, EarlyRefutation] * (way is for_best))
                drive(session, [*lanes, rays], threads)
                runaway = _runaway(session, rays) if session.unbounded else []
        except KeyboardInterrupt:
            session.interrupted = True
    if refusal and not (session.incumbent.point or session.interrupted):
        raise refusal
    return _result(session, runaway, started)


def _boxed(prepared: Prepared) -> Prepared:
    """With a generous bound where rewriting lacks one. A point needs no proof of it."""
    assert prepared.refusal is not None
    try:
        return prepared.assuming(generous_bound(prepared.problem))
    except InputError:
        raise prepared.refusal from None


def _runaway(session: Session, rays: Lane) -> list[str]:
    """The variables of a ray. A solver that proves a MILP unbounded gives none."""
    found = next((task.direction for task in rays.tasks if isinstance(task, RayProof)), None)
    if found is None:
        with budget.current().share(seconds=_RAY_SECONDS).use():
            point = session.incumbent.point or first_point(session.prepared)
            found = ray(session.structure.problem, point)
    moves = zip(session.prepared.problem.variables, [] if found is None else found, strict=False)
    lines = [f"  {name} {'rises' if move > 0 else 'falls'}" for name, move in moves if move]
    return ["the objective improves without end as:", *lines] if lines else []


def _set_up(session: Session, start: PathLike | Mapping[str, float] | None) -> None:
    prepared, best, allowed = session.prepared, session.goals.best, budget.current()
    if best and session.settings.options:
        check_options(session.settings)  # the gap may close before that solver runs
    with allowed.share(0.5 if best else 1).use():
        prepared.lift()
        _ = session.structure
    if word(start):
        session.seek_start = word(start) == "auto"
    elif start is not None:
        with allowed.share(0.25, seconds=60).use():
            _take_start(session, start)
    if not best or session.options != ModelOptions():
        with allowed.share(1 / 3).use():
            session.options = with_anchor(
                prepared, session.options, session.limits, None, session.seed
            )
        if (plan := make_plan(session.options, session.limits)).learns:
            with allowed.share(1 / 2).use():
                session.made = reformulated(prepared, plan)
            session.note(session.made.chain)
            if isinstance(step := session.made.discretize, Learned):
                session.incumbent.offer(step.point)
        else:
            session.made = session.convert(session.options)


def _take_start(session: Session, start: PathLike | Mapping[str, float]) -> None:
    prepared, tolerance = session.prepared, session.goals.tolerance
    x, _ = load_point(prepared, start, None, session.limits)
    point = session.start = repaired_point(prepared, x, tolerance)
    for violation in worst(prepared.problem, x, tolerance, 1):
        fate = "it is not used"
        if point is not None:
            fate = f"it was repaired, to {session.stated(point.objective):.10g}"
        session.notes.append(f"the start violates {violation.missed}: {fate}")
    if point is not None and session.incumbent.offer(point):
        session.incumbent.hints.append(point.x)


def _status(session: Session) -> Status:
    incumbent, made = session.incumbent, session.made
    grid = None if session.goals.best else session.grid
    if session.unbounded:
        return "unbounded"
    if incumbent.point is None:
        if session.infeasible:
            return "infeasible"
        return (
            "no_point_on_grid"
            if grid == "empty" and not session.incumbent.refuted_by
            else "no_point_found"
        )
    if session.closed:
        return "optimal"
    if made is None or grid != "optimal" or incumbent.beaten:
        return "feasible"
    return "optimal" if made.milp.kind == "exact" else "grid_optimal"


def _notes(session: Session, status: Status) -> list[str]:
    incumbent, notes, keep = session.incumbent, list(session.notes), session.settings.keep
    notes += [f"{error}; the search went on without it" for error in session.failures]
    for bound in incumbent.beaten.values():
        notes.append(
            f"the solver's bound {session.stated(bound):.10g} is beaten by a checked point, so "
            "it is dropped: the MILP is numerically hard"
        )
    if session.goals.best and keep is not None and not Path(keep).exists():
        notes.append(f"{keep} was not made: the search ended before a solver's own run")
    if session.goals.best and status == "feasible" and incumbent.bound is None:
        if abs(incumbent.cost) > HUGE:
            notes.append(f"the objective has passed {HUGE:g}: the problem is likely unbounded")
        elif not session.interrupted:
            notes.append("no bound was proved: give the factors of products tighter bounds")
    if session.options.relax and status == "no_point_found":
        notes.append("a relaxation gives a bound, but seldom a feasible point: try --polish")
    notes += session.prepared.problem.origin.if_unbounded if status == "unbounded" else ()
    notes += [EMPTY_GRID] * (status == "no_point_on_grid") + ["interrupted"] * session.interrupted
    return list(dict.fromkeys(notes))


def _result(session: Session, runaway: list[str], started: float) -> Result:
    status, incumbent, prepared = _status(session), session.incumbent, session.prepared
    if session.failures:
        if session.settings.options:
            check_options(session.settings)  # a wrong option is an error, whatever was found
        if status == "no_point_found" and (session.chosen or not session.goals.best):
            raise session.failures[0]
    point, (by, bound), gap = incumbent.point, incumbent.proof, incumbent.gap
    if status in ("infeasible", "unbounded"):
        point, bound, gap, by = (
            None,
            None,
            None,
            session.incumbent.refuted_by if session.infeasible else None,
        )
    point = point and evaluate(prepared.problem, prepared.rewriting.back(point.x))
    nodes = [count for count in session.nodes if count is not None]
    return Result(
        status,
        point and point.objective,
        session.stated(session.milp_objective),
        session.stated(bound),
        gap,
        point and point.violation,
        point and named(prepared.problem, point),
        [],
        _notes(session, status),
        session.anchor_objective,
        time.monotonic() - started,
        sum(nodes) if nodes else None,
        session.stated(session.lp_bound),
        by,
        session.tasks,
        session.interrupted,
        runaway,
    )
