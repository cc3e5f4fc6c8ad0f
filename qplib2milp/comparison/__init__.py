"""Compares two LP or MPS files as models."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qplib2milp.comparison.compare import compare
from qplib2milp.comparison.normal import normalized
from qplib2milp.comparison.report import Difference
from qplib2milp.comparison.tolerance import Tolerance
from qplib2milp.formats.read import read_problem
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import Problem
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.limits import Limits
from qplib2milp.support.progress import stage
from qplib2milp.support.sparse import Linear
from qplib2milp.support.system import release_memory

__all__ = ["Difference", "diff_files"]


def diff_files(
    a: PathLike,
    b: PathLike,
    *,
    rtol: float,
    atol: float,
    ignore: Sequence[str] = (),
    limits: Limits | None = None,
) -> Difference:
    """What has to change in ``a`` to make ``b`` of it."""
    if not (0 <= rtol < 1 and 0 <= atol < float("inf")):
        raise UsageError("rtol must be from 0 to below 1, and atol finite and 0 or more")
    options = ReadOptions(limits=limits or Limits())
    globs = [ignore] if isinstance(ignore, str) else ignore
    tolerance = Tolerance(rtol, atol)
    shared: dict[str, object] = {}
    stage(f"reading {a}")
    # While the second file is read, the first model's indices wait in the fewest bytes.
    problems = [_with_indices(read_problem(a, options, shared), short=True)]
    release_memory()
    stage(f"reading {b}")
    problems.append(read_problem(b, options, shared))
    del shared
    release_memory()
    problems[0] = _with_indices(problems[0], short=False)
    stage("comparing")
    return compare(*normalized(problems, globs, tolerance), tolerance)


def _with_indices(problem: Problem, *, short: bool) -> Problem:
    kind = np.min_scalar_type(max(len(problem.rows), len(problem.variables))) if short else np.int64
    row, column, value = problem.linear
    return replace(problem, linear=Linear(row.astype(kind), column.astype(kind), value))
