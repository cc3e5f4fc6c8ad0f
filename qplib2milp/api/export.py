"""The nonlinear problem itself, in another format."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from qplib2milp.api.arguments import public
from qplib2milp.api.instance import Instance, as_problem
from qplib2milp.formats.network.tables.writer import write_network_workbook
from qplib2milp.formats.write import PROBLEM_FORMATS, check_suffix, write_network, write_problem
from qplib2milp.support import budget
from qplib2milp.support.declarations import Option
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike, refuse_overwrite
from qplib2milp.support.limits import Limits
from qplib2milp.support.progress import stage

if TYPE_CHECKING:
    from qplib2milp.reformulate import Prepared
    from qplib2milp.reformulate.strengthen import Strengthen

EXPORT_FORMATS = (*PROBLEM_FORMATS, "xlsx", "json")
_FEASIBLE = 1e-8  # a point that breaks a row by more might be better than the optimum


@dataclass(frozen=True)
class Export:
    output: str
    variables: int
    constraints: int
    notes: list[str]


@public
def export(
    source: Instance,
    output: Annotated[
        PathLike,
        Option(
            "Ends in .qplib, .gms, .lp, .nl, .xlsx or .json, or in .gz.",
            "FILE",
            flags="-o --output",
        ),
    ],
    *,
    strengthen: Annotated[bool, Option("Narrow the bounds, and add RLT rows and cuts.")] = False,
    limits: Limits | None = None,
) -> Export:
    """Write the problem as .qplib, .gms, .lp or .nl, for a global solver.

    ``strengthen`` keeps its optimum, narrows its bounds, and adds RLT rows and cuts.
    A network can also be written as it is: as .xlsx, a workbook to fill in, or as .json.
    """
    suffix = check_suffix(output, EXPORT_FORMATS)
    if strengthen and suffix not in PROBLEM_FORMATS:
        raise UsageError(f".{suffix} holds a network as it is, so it takes no --strengthen")
    problem = as_problem(source, limits)
    refuse_overwrite(output, [problem.origin.file, *problem.origin.included])
    notes = list(problem.origin.notes)
    header: Sequence[str] = ()
    if strengthen:
        from qplib2milp.reformulate import prepare

        stage("finding bounds and cuts")
        step = _strengthened(prepared := prepare(problem), limits)
        problem, header = step.result, step.header
        notes += [note.text for note in prepared.rewriting.then(step).notes]
    stage(f"writing {os.fspath(output)}")
    if suffix in PROBLEM_FORMATS:
        problem, said = write_problem(problem, output, header)
        notes += said
    elif problem.network is None:
        raise UsageError(f".{suffix} holds a network, so it needs pooling data, not a flat model")
    else:
        write = write_network_workbook if suffix == "xlsx" else write_network
        write(problem.network.network, output)
    sizes = len(problem.variables), len(problem.rows)
    return Export(os.fspath(output), *sizes, notes)


def _strengthened(prepared: "Prepared", limits: Limits | None) -> "Strengthen":
    """The search and the LPs get more work on a larger problem, which the solver needs too."""
    from qplib2milp.reformulate.scaling.big_m import may_have_big_m
    from qplib2milp.reformulate.scaling.monomials import Monomials
    from qplib2milp.reformulate.strengthen import strengthened
    from qplib2milp.search.local_search import first_point

    step = strengthened(prepared, limits)
    if step.refusal and not may_have_big_m(Monomials(step.result)):
        return step
    work = budget.SECOND * min(0.1 + len(step.result.quadratic.row) / 500, 2)
    with budget.current().share(work=work).use():
        point = first_point(prepared)
    with budget.current().share(work=budget.SECOND + work).use():
        return step.sharpened(point.x if point and point.violation <= _FEASIBLE else None)
