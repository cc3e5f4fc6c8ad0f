"""Reads GAMS: scalar models, indexed models, and pooling data without a model.

    directives ─► syntax ─► declarations ─► execution ─► generation, or layouts for data

Nothing in a file is ever run as a program, and no solver is called.
"""

from dataclasses import replace

from qplib2milp.formats.gams.declarations import declare
from qplib2milp.formats.gams.directives import preprocess
from qplib2milp.formats.gams.execution import Machine
from qplib2milp.formats.gams.expressions import Expressions
from qplib2milp.formats.gams.generation import generate
from qplib2milp.formats.gams.joins import Scope
from qplib2milp.formats.gams.source import Source, Stretch
from qplib2milp.formats.gams.store import Store
from qplib2milp.formats.gams.syntax import (
    Node,
    inner_statements,
    kind_of,
    parse,
    position_of,
    recursion_limit_restored,
)
from qplib2milp.formats.identify import stem
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import Problem
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.limits import Limits
from qplib2milp.support.system import collection_paused


def read(text: str, file: str, options: ReadOptions) -> Problem:
    if options.solve is not None and options.solve < 1:
        raise UsageError("--solve counts from 1")
    try:
        with recursion_limit_restored(), collection_paused():
            source = preprocess(text, file, options, lambda text: _constant(text, options.limits))
            problem = _problem(source, options.solve)
    except RecursionError:
        cause = "too large: operators or includes are nested too deeply"
        raise InputError(cause, file, reason="too large") from None
    origin = replace(
        problem.origin,
        format="gams",
        included=tuple(source.included),
        absent=tuple(sorted(source.absent)),
        notes=(*source.notes, *problem.origin.notes),
    )
    return replace(problem, origin=origin)


def _problem(source: Source, wanted: int | None) -> Problem:
    store = Store(source)
    statements = declare(store, parse(source))
    solves = [node for node in inner_statements(statements) if kind_of(node) == "solve"]
    for index, error in source.commands:
        if not solves or index <= source.index(position_of(solves[-1])):
            raise error
    if not solves:
        from qplib2milp.formats.gams.layouts import read_data

        return read_data(store, statements, stem(source.file))
    if source.missing_model:
        raise source.missing_model
    solve = _run(store, statements, solves, wanted)
    problem = generate(store, solve, stem(source.file))
    # The store is part of a cycle, and this frees most of it much faster than the collector would.
    store.symbols.clear()
    source.lines.clear()
    return problem


def _run(store: Store, statements: list[Node], solves: list[Node], wanted: int | None) -> Node:
    """Run the file up to the wanted solve, or else the first, and say which that is."""
    source, machine = store.source, Machine(store)
    solve = machine.run(statements, wanted or 1)
    if solve is None:
        if machine.solves:
            cause = f"there is no solve number {wanted}: the file runs {machine.solves}"
            raise source.error(position_of(solves[-1]), cause)
        raise source.error(position_of(solves[0]), "no model: no solve is reached", "no model")
    loops = [
        s for s in inner_statements(statements) if kind_of(s) in ("loop", "while", "for", "repeat")
    ]
    looped = any(kind_of(node) == "solve" for node in inner_statements(loops))
    if looped or len(solves) > 1:
        several = f"has {len(solves)} solve statements" if len(solves) > 1 else "solves in a loop"
        source.notes.append(
            f"the file {several}; took solve {wanted or 1}, of model {solve.children[1]} on "
            f"{source.where(position_of(solve))} (--solve N takes the Nth to run)"
        )
    return solve


def _constant(text: str, limits: Limits) -> float:
    """The value of an expression in a directive."""
    source = Source("", limits, [f"value = ({text})"], [Stretch(0, "", 1, 0)])
    return Expressions(Store(source)).number(parse(source)[0].children[1], Scope({}))()
