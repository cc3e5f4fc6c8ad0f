"""Takes a solution, given as names and values, back through the chain that its MILP states.

It may be a point of the problem itself, a published QPLIB solution, a network's table of flows, or
a solution of any of our MILPs for the problem. Variables that it does not list are 0.
"""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from qplib2milp.detect.convexity import convex_parts
from qplib2milp.formats.identify import binary_format
from qplib2milp.formats.nl.solution import read_sol
from qplib2milp.formats.read import read_problem
from qplib2milp.formats.solutions.read import read_solution
from qplib2milp.formats.writing.spelling import gams_identifiers
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import Problem
from qplib2milp.model.terms import terms_in
from qplib2milp.reformulate import Chain, Prepared, Transpose, prepare
from qplib2milp.reformulate.route import Route, possible_routes
from qplib2milp.reformulate.strengthen import ADDED, strengthened
from qplib2milp.support.errors import InputError
from qplib2milp.support.files import PathLike, read_bytes
from qplib2milp.support.limits import Limits
from qplib2milp.support.names import OWN_FAMILIES, family_of, legal_names, subject_of
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.check import DEFAULT_TOLERANCE, evaluate

_STRUCTURAL = "lift", "pool", "scaled"  # the families of columns that a chain must have
_QPLIB_NAME = re.compile(r"[xbi]([1-9]\d{0,15})", re.ASCII)
_OBJECTIVE_PARTS = ("objvar", "Constant", "quadobjvar")  # that GAMS, export and SCIP add


class _Solved(NamedTuple):
    """The MILP that a solution is of."""

    columns: Collection[str]
    route: Route | None


def has_qplib_names(problem: Problem) -> bool:
    """Whether the file names no variable, so that QPLIB's solution files number them from 2."""
    default = (name == f"x{j}" for j, name in enumerate(problem.variables, 1))
    return problem.origin.format == "qplib" and all(default)


def qplib_names(problem: Problem) -> list[str]:
    binary = problem.integer & (problem.lower >= 0) & (problem.upper <= 1)
    letters = np.select([binary, problem.integer], ["b", "i"], "x").tolist()
    return [f"{letter}{j}" for j, letter in enumerate(letters, 2)]


def load_point(
    prepared: Prepared,
    solution: PathLike | Mapping[str, float],
    milp: PathLike | None = None,
    limits: Limits | None = None,
    ignore: Sequence[str] = (),
) -> tuple[Floats, float | None]:
    """The problem's point in a solution, and the objective that its file states.

    ``ignore`` has globs for columns that someone else added. They never match a variable.
    """
    limits, own = limits or Limits(), {*prepared.problem.variables}
    own |= {*legal_names(prepared.problem.variables)} if ignore else set()
    # Brackets are part of Pyomo's names.
    globs = [*ignore, *(glob.replace("[", "[[]") for glob in ignore)]

    def kept(name: str) -> bool:
        ours = name in own or (subject_of(name) is not None and family_of(name) in OWN_FAMILIES)
        return not globs or ours or not any(fnmatchcase(name, glob) for glob in globs)

    def point(values: Mapping[str, float], file: str | None, plain: bool = False) -> Floats:
        values = {name: value for name, value in values.items() if kept(name)}
        return _by_name(prepared, values, file, plain=plain, solved=solved)

    model = None if milp is None else read_problem(milp, ReadOptions(limits=limits))
    names = None if model is None else model.variables
    route = None if milp is None else Route.stated_in(read_bytes(milp, limits))
    solved = None if names is None else _Solved(set(filter(kept, names)), route)
    if isinstance(solution, Mapping):
        return point(solution, None), None
    file, problem = os.fspath(solution), prepared.problem
    data = read_bytes(file, limits)
    model = model or (problem if problem.origin.format == "nl" else None)
    if binary_format(data) != "tables" and (ampl := read_sol(data, file, model)):
        return point(ampl.values, file), None
    found = read_solution(solution, limits, names, problem)
    solved = None if found.format == "flows" else solved
    x = point(found.values, file, plain=found.format == "plain")
    if found.doubt and evaluate(problem, x).violation <= DEFAULT_TOLERANCE:
        raise found.doubt
    is_a_value = found.format == "plain" and "objvar" in prepared.problem.variables
    # A function or a convex part may be held from one side only: the MILP then understates a point.
    one_sided = any(term.one_sided for _, term, _ in terms_in(problem.extras))
    one_sided = one_sided or bool(convex_parts(problem))
    return x, None if is_a_value or (one_sided and any(found.values.values())) else found.objective


def objective_factors(prepared: Prepared) -> Iterator[float]:
    """What a MILP's objective may be the problem's multiplied by."""
    signs = {1, prepared.problem.sign}
    yield from (sign * factor for sign in signs for factor in {1.0, prepared.rewriting.factor})


def _by_name(
    prepared: Prepared,
    values: Mapping[str, float],
    file: str | None,
    *,
    plain: bool = False,
    solved: _Solved | None = None,
) -> Floats:
    """``plain`` says that the file is bare lines of name and value, as QPLIB's are."""
    problem, (columns, route) = prepared.problem, solved or (None, None)
    own = set(problem.variables)
    values = {
        name: value
        for name, value in values.items()
        if name in own or name not in (*_OBJECTIVE_PARTS, problem.objective_variable)
    }
    if any(ADDED.fullmatch(name) for name in values.keys() - own):
        return _of_strengthened(prepared, values, file)
    added = [name for name in columns or values if name not in own and subject_of(name) is not None]
    if columns is not None:
        _refuse_strangers(values.keys() - columns, "the MILP", file)
    elif plain and not added and "x1" not in values and has_qplib_names(problem):
        return _published(problem, values, file)
    if not added:
        index = _index(problem, legal_names(problem.variables), prefer_own=own >= values.keys())
        x = _vector(index, values, len(own), file)
        listed = _vector(index, dict.fromkeys(values, 1.0), len(own), file)
        # A MILP that adds no column can still leave out one side of a pool that states both.
        untouched = problem.linear.times(listed, len(problem.rows)) == 0
        if not (untouched & (problem.lhs == problem.rhs) & (problem.rhs != 0)).any():
            return x
        try:
            prepared, steps = next(possible_routes(scaled=False)).replayed(prepared)
        except InputError:  # with no bound there was no such MILP
            return x
        vector = np.pad(x, (0, len((structure := steps.steps[-1].result).columns) - len(x)))
        transpose = Transpose.fitting(structure, vector)
        if listed[transpose.result.left_out].any():
            return x
        return prepared.rewriting.then(*steps.steps, transpose).back(vector)

    # Without a header, names alone can fit two chains that mean different things by them.
    scaled = prepared.quadratic.units is not None or prepared.refusal is not None
    points, errors = [], []
    for each in [route] if route and route.assume is None else possible_routes(scaled=scaled):
        try:
            points.append(evaluate(problem, _back(*each.replayed(prepared), values, added, file)))
        except InputError as error:
            errors.append(error)
        if points and points[-1].violation <= DEFAULT_TOLERANCE:
            break
    if not points:
        raise next((error for error in errors if error.reason != "no bound"), errors[0])
    return min(points, key=lambda point: point.violation).x


def _back(
    prepared: Prepared,
    steps: Chain,
    values: Mapping[str, float],
    added: list[str],
    file: str | None,
) -> Floats:
    structure = steps.steps[-1].result
    known, subjects = set(structure.columns.names), set(structure.columns.subjects)
    encoded = {n for n in added if n not in known and family_of(n) not in _STRUCTURAL}
    strangers = {name for name in encoded if not _belongs(subject_of(name) or "", subjects)}
    _refuse_strangers(strangers, "this instance", file)
    index = _index(prepared.problem, structure.columns.names, prefer_own=False)
    if (units := structure.problem.units) is not None:  # a bare name is in the user's units
        moved = set(np.flatnonzero(units.moved).tolist())
        index = {name: j for name, j in index.items() if j not in moved or name in known}
    rest = {name: value for name, value in values.items() if name not in encoded}
    vector = _vector(index, rest, len(structure.columns), file)
    # The MILP may have had wider ranges than this chain guesses or assumes, but not than the file.
    fitted, stated = structure.problem, prepared.quadratic
    lower, upper = fitted.lower.copy(), fitted.upper.copy()
    lower[: len(stated.lower)], upper[: len(stated.upper)] = stated.lower, stated.upper
    structure = replace(structure, problem=replace(fitted, lower=lower, upper=upper))
    return prepared.rewriting.then(*steps.steps, Transpose.fitting(structure, vector)).back(vector)


def _of_strengthened(prepared: Prepared, values: Mapping[str, float], file: str | None) -> Floats:
    step = strengthened(prepared)
    names = step.result.variables
    index = {name: j for j, name in enumerate(gams_identifiers(names))}
    index |= _index(step.result, legal_names(names), prefer_own=set(names) >= values.keys())
    if prepared.quadratic.units and not all(n in index or n.lower() in index for n in values):
        return _of_strengthened(prepare(prepared.problem, scale=False), values, file)
    return prepared.rewriting.then(step).back(_vector(index, values, len(names), file))


def _index(problem: Problem, legal: Collection[str], prefer_own: bool) -> dict[str, int]:
    own = {name: j for j, name in enumerate(problem.variables)}
    written = {name: j for j, name in enumerate(legal)}
    if not prefer_own:  # a MILP has such a name only for a column that we added
        own = {name: j for name, j in own.items() if family_of(name) not in OWN_FAMILIES}
    index = written | own if prefer_own else own | written
    if problem.origin.format == "gams":  # which ignores letter case
        index = {name.lower(): j for name, j in own.items()} | index
    return index


def _vector(
    index: Mapping[str, int], values: Mapping[str, float], size: int, file: str | None
) -> Floats:
    vector = np.zeros(size)
    strangers = set()
    for name, value in values.items():
        if (j := index.get(name, index.get(name.lower()))) is not None:
            vector[j] = value
        elif family_of(name) != "constant":
            strangers.add(name)
    _refuse_strangers(strangers, "this instance", file)
    return vector


def _belongs(subject: str, subjects: set[str]) -> bool:
    return subject in subjects or subject.rpartition(".")[0] in subjects


def _refuse_strangers(names: set[str], where: str, file: str | None) -> None:
    if names:
        listed = ", ".join(name[:100] for name in sorted(names)[:3]) + ", ..." * (len(names) > 3)
        cause = f"this is a solution of another model: {where} has no variable {listed}"
        raise InputError(cause, file)


def _published(problem: Problem, values: Mapping[str, float], file: str | None) -> Floats:
    x = np.zeros(len(problem.variables))
    strangers = set()
    for name, value in values.items():
        match = _QPLIB_NAME.fullmatch(name.lower())
        j = int(match[1]) - 2 if match else -1
        if 0 <= j < len(x) and (name[0] in "xX") != problem.integer[j]:
            x[j] = value
        else:
            strangers.add(name)
    _refuse_strangers(strangers, "in QPLIB's numbering, which starts at 2, this instance", file)
    return x
