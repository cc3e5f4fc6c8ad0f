"""Instance → MILP."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Any

from qplib2milp.api.arguments import taking
from qplib2milp.api.instance import ModelCall, as_problem
from qplib2milp.conversion.conversion import Conversion, Writing, convert_prepared
from qplib2milp.conversion.planning import SearchTime, check_options, planned, with_default_anchor
from qplib2milp.formats.write import check_suffix
from qplib2milp.reformulate import prepare, reformulate
from qplib2milp.support.declarations import Option, part_of
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.progress import stage


@dataclass(frozen=True)
class _ConvertCall(Writing, ModelCall):
    output: Annotated[
        PathLike | None,
        Option(
            "Ends in .mps or .lp, or in .gz [out/INPUT.MODEL-nBITS.mps].",
            "FILE",
            flags="-o --output",
        ),
    ] = None
    _: KW_ONLY
    time_limit: SearchTime = None


@taking(_ConvertCall)
def convert(call: _ConvertCall) -> Conversion:
    """Make the MILP, and write it if ``output`` is given.

    With no ``model``, it is fitted round a point that a search finds. That anchor is written beside
    it as a start, or else ``start``: a point's file, or "auto" to search for a point of the grid.
    """
    options = with_default_anchor(call.options, named=call.model is not None, start=call.start)
    check_options(options, call.limits, call.time_limit)
    if call.output is not None:
        check_suffix(call.output)
    elif call.start is not None:
        raise UsageError("a start is written beside the MILP, so it needs an output")
    problem = as_problem(call.source, call.limits)
    stage("analysing the instance")
    prepared, output = prepare(problem), part_of(call, Writing)
    return convert_prepared(prepared, options, call.limits, call.output, output, call.time_limit)


@taking(ModelCall)
def to_pyomo(call: ModelCall) -> Any:
    """The MILP as a ConcreteModel with ``x[name]``, ``rows[name]`` and ``obj``.

    It keeps every point of the grid, also those that cannot be optimal until the model is extended.
    For the same reason it has no anchor unless one is asked for.
    """
    from qplib2milp.formats.pyomo import milp as pyomo_model

    prepared = prepare(as_problem(call.source, call.limits))
    prepared, plan = planned(prepared, with_default_anchor(call.options, named=True), call.limits)
    return pyomo_model.to_pyomo(reformulate(prepared, replace(plan, dominance=False)).milp)
