"""Decides which MILPs to solve, and how to share the time among them."""

import time
from dataclasses import replace
from itertools import pairwise

from qplib2milp.analysis import analyze
from qplib2milp.model.errors import InputError, UsageError
from qplib2milp.model.limits import Limits
from qplib2milp.model.options import ModelOptions
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate import Reformulation, check_options
from qplib2milp.solvers import SolverSettings, check_solver
from qplib2milp.solving.conflict import conflicting_rows, is_empty
from qplib2milp.solving.result import Result
from qplib2milp.solving.run import Goals, Run
from qplib2milp.solving.search import solve_and_polish
from qplib2milp.solving.verify import check_tolerance

_DIAGNOSIS_SECONDS = 10.0


def solve_problem(
    problem: Problem,
    options: ModelOptions,
    settings: SolverSettings,
    goals: Goals,
    limits: Limits,
    started: float,
) -> Result:
    """``started`` is the monotonic time from which the time limit counts."""
    check_solver(settings.solver)
    check_tolerance(goals.tolerance)
    if goals.target_gap is not None:
        if not 0 < goals.target_gap <= 1:
            raise UsageError("--target-gap must lie between 0 and 1, such as 0.001 for 0.1%")
        if options.relax:
            raise UsageError("--target-gap solves relaxations by itself: drop --relax")
        settings = replace(settings, gap=min(settings.gap, goals.target_gap / 4))
    run = Run(analyze(problem), settings, goals, limits, started)
    run.notes += problem.origin.notes
    try:
        first = run.convert(options)
        if first.milp.kind == "relaxation":
            _relaxation_only(run, first)
        elif goals.target_gap is not None and first.milp.kind == "restriction":
            options = _refine(run, options, first, goals.target_gap)
        else:
            _once(run, options, first)
        _diagnose(run, options, first)
    except KeyboardInterrupt:
        run.interrupted = True
    return run.result()


def _relaxed(options: ModelOptions) -> ModelOptions:
    if check_options(options, Limits(max_bits=64)).shares is not None:
        options = replace(options, model="tight", shares=None)
    return replace(options, relax=True)


def _relaxation_only(run: Run, relaxation: Reformulation) -> None:
    if (point := run.relax(relaxation, run.left, alone=True)) is not None:
        run.offer(point)
        if run.goals.polish:
            run.polish(point)
    if run.best is None and run.status != "infeasible":
        run.notes.append("a relaxation gives a bound, but seldom a feasible point: try --polish")


def _once(run: Run, options: ModelOptions, reformulation: Reformulation) -> None:
    goals = run.goals
    bound = goals.bound and reformulation.milp.kind == "restriction"
    if bound and len(reformulation.selection.assumed):
        run.notes.append("an assumed bound proves no bound on the objective")
        bound = False
    seconds = run.left / 2 if bound else run.left
    if goals.polish and reformulation.milp.kind == "restriction":
        solve_and_polish(run, reformulation, seconds)
    else:
        run.restrict(reformulation, seconds)
    if bound and run.left and run.status != "unbounded":
        relaxation = run.convert(_relaxed(options))
        point = run.relax(relaxation, run.left * (0.9 if goals.polish else 1))
        if point and goals.polish:
            run.polish(point)


def _refine(
    run: Run, options: ModelOptions, restriction: Reformulation, target: float
) -> ModelOptions:
    """Solve both MILPs on ever finer grids, and return the options of the last."""
    if len(restriction.selection.assumed):
        raise UsageError(
            "an assumed bound proves no gap: state it in the file, or drop --target-gap"
        )

    def done() -> bool:
        closed = run.gap is not None and run.gap <= target
        return closed or not run.left or run.status in ("infeasible", "unbounded")

    while True:
        if point := run.restrict(restriction, run.left / 3):
            run.polish(point)
        if not done() and (point := run.relax(run.convert(_relaxed(options)), run.left * 0.9)):
            run.polish(point)
        _report(run, options)
        if done():
            return options
        try:
            finer = _finer(options)
            restriction = run.convert(finer)
        except InputError as error:
            run.notes.append(f"the grid is refined no further: {error.cause}")
            return options
        options = finer


def _finer(options: ModelOptions) -> ModelOptions:
    """Halve every step, so that the new grid holds the old."""
    recipe = check_options(options, Limits(max_bits=64))
    if recipe.shares is not None:
        return replace(options, model="tight", shares=None)
    grid = None
    if recipe.points:
        ends = sorted({0.0, *recipe.points, 1.0})
        grid = sorted([*ends, *((a + b) / 2 for a, b in pairwise(ends))])
    globs = [f"{glob}={bits + 1}" if bits else glob for glob, bits in recipe.discretize]
    return replace(options, n=options.n + 1, grid=grid, discretize=globs)


def _report(run: Run, options: ModelOptions) -> None:
    if run.goals.progress is None:
        return
    grid = f"{len(options.grid)} values" if options.grid else f"n = {options.n}"
    point = f"{run.best.objective:.8g}" if run.best else "none"
    bound = "none" if run.bound is None else f"{run.bound:.8g}"
    gap = "" if run.gap is None else f", gap {run.gap:.3%}"
    seconds = time.monotonic() - run.started
    run.goals.progress(f"{grid}: point {point}, bound {bound}{gap}, {seconds:.1f} s")


def _diagnose(run: Run, options: ModelOptions, first: Reformulation) -> None:
    """After an empty grid, see whether an LP proves more; after a proof, find the rows to blame."""
    relaxed = _relaxed(options)
    if run.status == "no_point_on_grid" and not run.best and not len(first.selection.assumed):
        seconds = min(run.left, _DIAGNOSIS_SECONDS)
        if seconds and is_empty(run.convert(relaxed).milp, seconds, integers=False):
            run.status = "infeasible"
    if run.status == "infeasible":
        seconds = min(run.left, _DIAGNOSIS_SECONDS)
        run.conflict = conflicting_rows(run.structure.problem, relaxed, seconds)
