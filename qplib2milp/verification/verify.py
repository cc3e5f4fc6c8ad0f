"""Checks a solution from any source on the original nonlinear problem."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from qplib2milp.model.problem import Problem
from qplib2milp.reformulate import Prepared, prepare
from qplib2milp.support.errors import InputError
from qplib2milp.support.files import PathLike
from qplib2milp.support.limits import Limits
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import Violation, evaluate, named, worst
from qplib2milp.verification.loading import load_point, objective_factors

_SLOPPY = 1e-4

Polishing = Callable[[Prepared, Floats, float], Floats | None]
"""Repairs and improves a point of the user's problem, to within a tolerance."""


@dataclass(frozen=True)
class Verification:
    """Whether a point is feasible for the instance, with the values of its own variables."""

    feasible: bool
    objective: float
    max_violation: float
    values: dict[str, float]
    violations: list[Violation]  # the worst ten at most
    notes: list[str]
    marginals: dict[str, float | None] | None = None  # these three are as in a result of solve
    marginals_down: dict[str, float | None] | None = None
    entry_prices: dict[str, float | None] | None = None


def _agrees(stated: float, objective: float, prepared: Prepared) -> bool:
    near = 1e-4 * max(abs(stated), 1)
    return any(abs(stated - factor * objective) <= near for factor in objective_factors(prepared))


def _polished(
    prepared: Prepared, given: Candidate, polish: Polishing, tolerance: float, notes: list[str]
) -> Candidate:
    if (x := polish(prepared, given.x, tolerance)) is None:
        notes.append("no feasible point was found near this one, so it is not polished")
        return given
    point = evaluate(prepared.problem, x)
    if point.violation > tolerance:
        notes.append("polishing gave no feasible point, so this one stays as it is")
        return given
    if given.violation > tolerance:
        notes.append(
            f"the point as given is infeasible by {given.violation:.2g}, with the objective "
            f"{given.objective:.10g}: it was repaired, and then polished"
        )
    elif abs(point.objective - given.objective) > 1e-9 * abs(given.objective):
        notes.append(f"polishing moved the objective from {given.objective:.10g}")
    return point


def verify_point(
    problem: Problem,
    solution: PathLike | Mapping[str, float],
    milp: PathLike | None,
    tolerance: float,
    limits: Limits | None,
    *,
    ignore: Sequence[str] = (),
    polish: Polishing | None = None,
) -> Verification:
    x, stated = load_point(prepared := prepare(problem), solution, milp, limits, ignore)
    point = evaluate(problem, x)
    notes = list(problem.origin.notes)
    if stated is not None and not _agrees(stated, point.objective, prepared):
        notes.append(
            f"the file states the objective {stated:.10g}, but its values give "
            f"{point.objective:.10g} here: is it of another model, of a relaxation, or incomplete?"
        )
        if not x.any() and not isinstance(solution, Mapping):
            raise InputError(notes[-1], os.fspath(solution))
    if polish:
        point = _polished(prepared, point, polish, tolerance, notes)
    elif tolerance < point.violation < _SLOPPY:
        notes.append(
            "a violation this small is usually the solver's own tolerance: tighten that, or use "
            "--polish, which rounds the binaries and solves the rest again"
        )
    feasible, violations = point.violation <= tolerance, worst(problem, point.x, tolerance)
    return Verification(
        feasible, point.objective, point.violation, named(problem, point), violations, notes
    )
