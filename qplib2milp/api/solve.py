"""Instance → a checked point, and a bound."""

import contextlib
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from math import inf
from pathlib import Path
from typing import Annotated, Any

from qplib2milp.api.arguments import taking
from qplib2milp.api.instance import ModelCall, as_problem
from qplib2milp.api.marginals import AskMarginals, with_marginals
from qplib2milp.api.plant import explained
from qplib2milp.api.verify import Tolerance
from qplib2milp.conversion.planning import with_default_relaxation
from qplib2milp.model.options import ModelOptions, Overrides, word
from qplib2milp.model.problem import Problem
from qplib2milp.search.bounding.global_solver import usable_solver
from qplib2milp.search.diagnosis.explain import diagnosed
from qplib2milp.search.result import Result
from qplib2milp.search.session import Goals
from qplib2milp.search.solve import solve_problem
from qplib2milp.solvers import SolverSettings
from qplib2milp.support import budget
from qplib2milp.support.declarations import COUNT, NOT_NEGATIVE, Check, Option
from qplib2milp.support.files import PathLike, refuse_overwrite
from qplib2milp.support.progress import stage
from qplib2milp.verification.check import DEFAULT_TOLERANCE

_BEST_SECONDS = 60.0
_REMEDY_GAP = 1e-4
_SEED = Check(lambda seed: 0 <= seed < 2**31, f"a whole number from 0 to {2**31 - 1}")
_TARGET = Check(lambda gap: 0 < gap <= 1, "between 0 and 1, such as 0.001 for 0.1%")
_SOLVERS = (
    "highs, scip, cbc, glpk, cplex, gurobi or xpress [highs; with --best, scip or gurobi "
    "beside it if installed]."
)


@dataclass(frozen=True, kw_only=True)
class SolveCall(ModelCall):
    best: Annotated[
        bool | None,
        Option("The best point and bound to be had, within 60 s unless there is a limit."),
    ] = None
    start: Annotated[
        PathLike | Mapping[str, float] | None,
        Option("What the solver begins from.", "POINT|auto|none"),
    ] = None
    seed: Annotated[int | None, Option("For the search and the solver.", "N", _SEED)] = None
    solver: Annotated[str | None, Option(_SOLVERS, "NAME")] = None
    time_limit: Annotated[
        float | None, Option("For the whole command.", "SECONDS", NOT_NEGATIVE)
    ] = None
    gap: Annotated[float, Option("The MILP solver's.", "G", NOT_NEGATIVE)] = 1e-4
    threads: Annotated[int | None, Option("The cores to use.", "N", COUNT)] = None
    solver_options: Annotated[
        Mapping[str, Any], Option("An option under the solver's own name.", flags="--solver-option")
    ] = field(default_factory=dict)
    keep: Annotated[PathLike | None, Option("Keep the solver's files and log there.", "DIR")] = None
    polish: Annotated[bool, Option("Improve the grid's point by moving it off the grid.")] = False
    bound: Annotated[bool, Option("Also solve the relaxation, for a bound and a gap.")] = False
    target_gap: Annotated[
        float | None, Option("Go on until the proved gap is this small.", "G", _TARGET)
    ] = None
    marginals: AskMarginals = False
    tolerance: Tolerance = DEFAULT_TOLERANCE
    progress: Callable[[str], None] | None = None

    @property
    def goals(self) -> Goals:
        """Name a model and you get exactly that MILP; name nothing and you get our best."""
        names_grid = (self.model, self.n, self.grid) != (None, None, None)
        chooses = self.polish or self.bound or self.target_gap is not None
        values = ((getattr(self.options, f.name), f.default) for f in fields(Overrides))
        overrides = any(value is not None if usual is None else value for value, usual in values)
        return Goals(
            best=not (names_grid or overrides or chooses) if self.best is None else self.best,
            fall_back=not names_grid and word(self.anchor) != "none",
            polish=self.polish,
            bound=self.bound,
            target_gap=self.target_gap,
            tolerance=self.tolerance,
            progress=self.progress,
        )


@taking(SolveCall)
def solve(call: SolveCall) -> Result:
    """Find a point, check it on the nonlinear problem, and say what is proved about it.

    ``progress`` is given a line of text now and then, and may be called from another thread.
    """
    started, goals = time.monotonic(), call.goals
    seconds = _BEST_SECONDS if goals.best and call.time_limit is None else call.time_limit
    settings = SolverSettings(
        solver="highs" if call.solver is None else call.solver,
        seed=call.seed,
        time_limit=seconds,
        gap=call.gap,
        threads=call.threads,
        options={name: str(value) for name, value in call.solver_options.items()},
        keep=call.keep,
    )
    problem = as_problem(call.source, call.limits)
    if call.keep is not None:
        inputs = [problem.origin.file, *problem.origin.included, call.start, call.anchor]
        for kept in (*Path(call.keep).glob("solver.*"), *Path(call.keep).glob("*/solver.*")):
            refuse_overwrite(kept, [each for each in inputs if isinstance(each, str | os.PathLike)])
    stage("solving")
    result = solve_problem(
        problem,
        with_default_relaxation(call.options, named=call.model is not None),
        settings,
        goals,
        call.limits,
        started,
        start=call.start,
        chosen=call.solver,
    )
    deadline = inf if seconds is None else started + seconds
    with contextlib.suppress(KeyboardInterrupt):  # which must not cost the point
        result = explained(problem, result, call.tolerance, deadline)
        if result.status in ("infeasible", "no_point_on_grid") and not result.interrupted:
            with budget.Budget(deadline=deadline).share(seconds=seconds or _BEST_SECONDS).use():
                result = _diagnosed(problem, result, call)
        if call.marginals and not result.interrupted:
            left = inf if seconds is None else started + 1.1 * seconds - time.monotonic()
            result = with_marginals(problem, result, max(left, 1), call.tolerance)
    return replace(result, seconds=time.monotonic() - started)


def _diagnosed(problem: Problem, result: Result, call: SolveCall) -> Result:
    chosen = "highs" if problem.network and call.solver is None else call.solver
    hasty = call.time_limit is None and result.status == "infeasible"  # else a bound may prove it
    goals = Goals(target_gap=_REMEDY_GAP, until_dry=hasty, tolerance=call.tolerance)

    def search(changed: Problem) -> Result:
        seconds, options = budget.current().seconds_left, ModelOptions()
        settings = SolverSettings(
            solver=chosen or "highs", seed=call.seed, time_limit=seconds, threads=call.threads
        )
        found = solve_problem(
            changed, options, settings, goals, call.limits, time.monotonic(), chosen=chosen
        )
        if found.interrupted:
            raise KeyboardInterrupt
        return found

    return diagnosed(problem, result, search, call.tolerance, usable_solver(call.solver))
