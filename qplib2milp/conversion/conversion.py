"""The main job: a MILP that can be written, with its sizes."""

import os
from dataclasses import dataclass, field, replace
from typing import Annotated

from qplib2milp.conversion.planning import planned
from qplib2milp.conversion.start_file import (
    loading_line,
    refuse_foreign_beside,
    remove_stale,
    start_name,
    write_start_file,
)
from qplib2milp.formats.write import write_milp
from qplib2milp.model.milp import Kind
from qplib2milp.model.options import ModelOptions, word
from qplib2milp.reformulate import Prepared, Reformulation, reformulate
from qplib2milp.support.declarations import Option
from qplib2milp.support.files import PathLike, claimed, refuse_overwrite
from qplib2milp.support.limits import Limits
from qplib2milp.support.progress import stage

MILP_MARK = rb"(?m)^[*\\] Options: --model "
"""In the header of every MILP of ours."""


@dataclass(frozen=True)
class Conversion:
    """A MILP and its sizes. ``cuts`` counts the rows of each family."""

    kind: Kind
    columns: int
    binaries: int
    rows: int
    nonzeros: int
    cuts: dict[str, int]
    pools: int
    nontrivial: int
    notes: list[str]
    _reformulation: Reformulation = field(repr=False, compare=False)
    files: list[str] = field(default_factory=list, compare=False)  # that convert wrote
    anchor_objective: float | None = None
    command: str | None = field(default=None, compare=False)  # runs the solver on those files

    @staticmethod
    def of(made: Reformulation) -> "Conversion":
        notes = list(made.prepared.problem.origin.notes)
        notes += [note.text for note in made.chain.notes]
        if made.selection.anchor is not None and made.anchor_start is None:
            notes.append("the MILP does not hold the anchor within a solver's tolerances")
        return Conversion(**made.summary(), notes=notes, _reformulation=made)

    def write(self, path: PathLike, *, writer: str = "template", keep_sense: bool = False) -> None:
        """Write .mps or .lp, with or without .gz. MPS minimises unless ``keep_sense``."""
        origin = self._reformulation.prepared.problem.origin
        refuse_overwrite(path, [origin.file, *origin.included])
        write_milp(self._reformulation.milp, path, writer=writer, keep_sense=keep_sense)


@dataclass(frozen=True, kw_only=True)
class Writing:
    """How the MILP is written, and what goes with it."""

    writer: Annotated[
        str, Option("Both write the same model; template is much faster.", "template|pyomo")
    ] = "template"
    keep_sense: Annotated[bool, Option("Write OBJSENSE in MPS instead of negating.")] = False
    start: Annotated[
        PathLike | None, Option("The start to write beside it [the anchor].", "POINT|auto|none")
    ] = None
    solver: Annotated[
        str | None, Option("Write the start in its form, and its settings.", "NAME")
    ] = None


def convert_prepared(
    prepared: Prepared,
    options: ModelOptions,
    limits: Limits | None,
    to: PathLike | None = None,
    output: Writing | None = None,
    seconds: float | None = None,
) -> Conversion:
    """Whatever is refused, is refused before anything is written. ``seconds`` are the search's."""
    output = output or Writing()
    point, wish = None if word(output.start) else output.start, word(output.start)
    origin = prepared.problem.origin
    anchor = options.anchor if isinstance(options.anchor, str | os.PathLike) else None
    inputs = [point, None if word(anchor) else anchor, origin.file, *origin.included]
    if to is not None:
        refuse_overwrite(to, inputs)
    for_start = output.solver is not None and wish != "none"
    prepared, plan = planned(prepared, options, limits, seconds, for_start=for_start)
    stage("finding bounds and building the MILP")
    if plan.learns:
        from qplib2milp.search.learned import reformulated

        made = reformulated(prepared, plan, seconds)
    else:
        made = reformulate(prepared, replace(plan, dominance=plan.dominance and not point))
    conversion = Conversion.of(made)
    if to is None:
        return conversion
    path = os.fspath(to)
    is_stream = os.path.exists(path) and not os.path.isfile(path)
    asked = point is not None or wish == "auto"
    if not asked and (wish == "none" or is_stream or made.anchor_start is None):
        stage(f"writing {path}")
        remove_stale(path, inputs)
        conversion.write(path, writer=output.writer, keep_sense=output.keep_sense)
        return replace(conversion, files=[path])
    return _write_with_start(conversion, path, output, inputs)


def _write_with_start(
    conversion: Conversion, path: str, output: Writing, inputs: list[PathLike | None]
) -> Conversion:
    from qplib2milp.conversion.start import found_start, users_start
    from qplib2milp.solvers import Handover

    made, point = conversion._reformulation, inputs[0]
    handover = Handover.beside(path, output.solver) if output.solver else None
    beside = (
        [handover.start, *filter(None, [handover.settings])] if handover else [start_name(path)]
    )
    for file in beside:
        refuse_overwrite(file, inputs)
    refuse_foreign_beside(beside)
    if handover:
        handover.check(made.milp, keep_sense=output.keep_sense)
    stage("looking for a start")
    values = users_start(made, point) if point else found_start(made)
    stage(f"writing {path}")
    remove_stale(path, inputs)
    conversion.write(path, writer=output.writer, keep_sense=output.keep_sense)
    if values is None:
        note = "the search found no point of this grid, so no start is written"
        note += ": try --anchor auto" * (made.plan.anchor is None)
        return replace(conversion, files=[path], notes=[*conversion.notes, note])
    if handover:
        with claimed(beside):
            handover.write(made.milp, values, keep_sense=output.keep_sense)
    else:
        write_start_file(made.milp, values, path, keep_sense=output.keep_sense)
    command = handover.command if handover else loading_line(path)
    return replace(conversion, files=[path, *beside], command=command)
