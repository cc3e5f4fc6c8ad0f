"""What every verb takes: an instance, and the model options."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral
from typing import Annotated, Any

from qplib2milp.api.arguments import public, taking
from qplib2milp.formats.read import read_problem
from qplib2milp.model.options import ModelOptions, Overrides, ReadOptions
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.plan import settled
from qplib2milp.support.declarations import Option, part_of
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.limits import Limits
from qplib2milp.support.progress import stage

Instance = PathLike | Problem | Any  # or a Pyomo model, whose package may not be installed

PRESET = Option(
    "tight, one-outlet, a preset of the paper's such as sb-ft, or a relaxation: learned, nmdt, "
    "d-nmdt, hybs, piecewise [tight; learned with --relax].",
    "NAME",
)
BITS = Option(
    "The grid's step is 2^(1-BITS); in a named relaxation, 2^-BITS [4].", "BITS", flags="-n"
)
GRID_OR_BITS = "--grid takes the place of -n: give one of them"


@dataclass(frozen=True)
class ModelCall(Overrides):
    """An instance and its model options. ``model`` and ``n`` are None unless they are named."""

    source: Instance
    _: KW_ONLY
    model: Annotated[str | None, PRESET] = None
    n: Annotated[int | None, BITS] = None
    limits: Limits = field(default_factory=Limits)

    @property
    def options(self) -> ModelOptions:
        if self.n is not None and self.grid is not None:
            raise UsageError(GRID_OR_BITS)
        return _with_globs(part_of(self, ModelOptions))


def model_options(keywords: Mapping[str, Any]) -> ModelOptions:
    return _with_globs(ModelOptions(**keywords))


def _with_globs(options: ModelOptions) -> ModelOptions:
    return settled(replace(options, discretize=tuple(_globs(options.discretize))))


def _globs(given: Any) -> Iterator[str]:
    if isinstance(given, str):
        yield given
    elif hasattr(type(given), "is_indexed"):  # a component of Pyomo's, and no slice of one
        if given.is_indexed() and given.is_reference():
            yield from (member.name for member in given.values())
        else:
            yield given.name + "[*]" * given.is_indexed()
    elif isinstance(given, Mapping):
        for name, bits in given.items():
            if not isinstance(bits, Integral):
                raise UsageError(f"discretize gives each name a number of bits, not {bits!r:.60}")
            yield from (f"{glob}={bits}" for glob in _globs(name))
    elif isinstance(given, Iterable):
        yield from (glob for item in given for glob in _globs(item))
    else:
        raise UsageError(f"discretize takes names or Pyomo variables, not {given!r:.60}")


@dataclass(frozen=True)
class _ReadCall(ReadOptions):
    path: PathLike | Mapping[str, Any]


@taking(_ReadCall)
def read(call: _ReadCall) -> Problem:
    """Read an instance's file, or a network from the dict that its JSON file would hold."""
    path, options = call.path, part_of(call, ReadOptions)
    if not isinstance(path, Mapping):
        stage(f"reading {os.fspath(path)}")
        return read_problem(path, options)
    from qplib2milp.formats.network import json_reader as network_json
    from qplib2milp.formats.network.changes import with_changes

    try:
        text = json.dumps(dict(path), indent=1, default=lambda array: array.tolist())
    except (AttributeError, TypeError, ValueError, RecursionError):
        raise UsageError("the network holds a value or a key that is not JSON's") from None
    return with_changes(network_json.read(text, "network", options), options)


@public
def from_pyomo(model: Any) -> Problem:
    """The problem of a Pyomo model. Its variables keep their Pyomo names."""
    from qplib2milp.formats.pyomo import arcs as pyomo_arcs, reader as pyomo_model

    problem = pyomo_model.from_pyomo(model)
    if fractions := pyomo_arcs.split_fractions(model):
        from qplib2milp.reformulate.prepare import missing_bounds

        return missing_bounds(problem).with_fractions(fractions)
    return problem


def as_problem(source: Instance, limits: Limits | None) -> Problem:
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike | Mapping):
        return read(source, limits=limits or Limits())
    if not hasattr(source, "component_data_objects"):
        kind = type(source).__name__
        raise UsageError(f"expected a path, a Problem, a Pyomo model or a dict, not {kind}")
    return from_pyomo(source)
