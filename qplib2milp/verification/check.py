"""Evaluates a point on the problem as the user wrote it."""

from dataclasses import dataclass

import numpy as np

from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.reformulate.scaling.step import lifted
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.violations import amounts, as_paid

DEFAULT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Violation:
    """``amount`` is a share of the size of the row or the variable."""

    name: str
    kind: str  # row, bound, integrality, semicontinuous, set or domain
    amount: float
    value: float
    lower: float
    upper: float

    @property
    def excess(self) -> float:
        """In the row's or the variable's own units."""
        if self.kind == "integrality":
            return abs(self.value - round(self.value))
        beyond = max(self.lower - self.value, self.value - self.upper)
        return min(beyond, abs(self.value)) if self.kind == "semicontinuous" else beyond

    @property
    def missed(self) -> str:
        """What follows the word "violates"."""
        return self.name if self.kind == "domain" else f"{self.name} by {self.excess:.3g}"

    def __str__(self) -> str:
        value = f"is {self.value:.8g}"
        side = f"above {self.upper:.8g}" if self.value > self.upper else f"below {self.lower:.8g}"
        match self.kind:
            case "integrality":
                return f"{self.name} {value}, not a whole number"
            case "domain":
                return self.name
            case "row" if not np.isfinite(self.value):
                return f"row {self.name} has no finite value"
            case "set":
                side = "though other members of the set are not 0"
            case "semicontinuous":
                side = f"not 0 but {side}"
        row = "row " * (self.kind == "row")
        return f"{row}{self.name} {value}, {side} (by {self.excess:.3g})"


def as_checked(problem: Problem) -> tuple[Problem, Floats, Floats]:
    """The problem with what is small scaled up, and the units of its variables and its rows."""
    if problem.units is None and (found := lifted(problem)) is not None:
        return found[0], 2.0 ** found[1][0][: len(problem.variables)], 2.0 ** found[1][1]
    return problem, np.ones(len(problem.variables)), np.ones(len(problem.rows))


def _before(problem: Problem, x: Floats) -> tuple[Problem, Floats] | None:
    """The problem from which this one was made, and the point there."""
    if problem.written is not None:
        return problem.written, x[: len(problem.written.variables)]
    return None if problem.units is None else (problem.units.user, problem.units.outward(x))


def _as_written(problem: Problem, x: Floats) -> tuple[Problem, Floats]:
    return _as_written(*before) if (before := _before(problem, x)) else (problem, x)


def evaluate(problem: Problem, x: Floats) -> Candidate:
    """A point must also pass as the user wrote the problem. The objective is in these units."""
    checked, unit = problem, np.ones(len(x))
    if problem.written is None:
        checked, unit, _ = as_checked(problem)
    violation = float(amounts(checked, x / unit)[0].max(initial=0))
    earlier = evaluate(*before) if (before := _before(problem, x)) else None
    if earlier and problem.written is not None:
        objective = earlier.objective
    else:
        with np.errstate(all="ignore"):
            objective = checked.objective(as_paid(checked, x / unit)) + 0.0
    return Candidate(x + 0.0, objective, max(violation, earlier.violation if earlier else 0))


def tidy(problem: Problem, x: Floats) -> Floats:
    """Round the integers, and clear the noise of a solver around bounds and zero."""
    x = np.where(problem.integer, np.round(x), np.clip(x, problem.lower, problem.upper))
    return np.where(abs(x) < 1e-13, 0.0, x)


def worst(problem: Problem, x: Floats, tolerance: float, most: int = 10) -> list[Violation]:
    problem, x = _as_written(problem, x)
    checked, unit, row_unit = as_checked(problem)
    missed, activity, faults = amounts(checked, x / unit)
    found = []
    for i in np.argsort(-missed, kind="stable")[:most].tolist():
        if missed[i] <= tolerance:
            break
        if i < len(problem.rows):
            name, kind = problem.rows[i], "row"
            numbers = [activity[i] * row_unit[i], problem.lhs[i], problem.rhs[i]]
        elif (extra := i - len(problem.rows) - 2 * len(x)) >= 0:
            named_by, kind, _, *numbers, j = faults[extra]
            name, numbers = named_by(), [n * (1 if j is None else unit[j]) for n in numbers]
        else:
            part, j = divmod(i - len(problem.rows), len(x))
            name, kind = problem.variables[j], ("bound", "integrality")[part]
            numbers = [x[j], problem.lower[j], problem.upper[j]]
        found.append(Violation(name, kind, float(missed[i]), *map(float, numbers)))
    return found


def named(problem: Problem, point: Candidate) -> dict[str, float]:
    """The values of the file's own variables, one that was folded into the objective included."""
    factor = 1.0 if problem.units is None else 2.0 ** float(problem.units.row[OBJECTIVE])
    problem, x = _as_written(problem, point.x)
    values = dict(zip(problem.variables, x.tolist(), strict=True))
    if problem.objective_variable is not None:
        values[problem.objective_variable] = point.objective * factor
    return values
