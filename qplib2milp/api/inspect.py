"""What is in an instance."""

from dataclasses import dataclass
from typing import Annotated

from qplib2milp.api.arguments import taking
from qplib2milp.api.instance import ModelCall, as_problem
from qplib2milp.conversion.planning import SearchTime, check_options, planned, with_default_anchor
from qplib2milp.formats.write import check_suffix
from qplib2milp.reformulate import prepare
from qplib2milp.report.inspection import Inspection, inspect_problem
from qplib2milp.support.declarations import Option
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike, refuse_overwrite, write_text
from qplib2milp.support.progress import stage


@dataclass(frozen=True, kw_only=True)
class _InspectCall(ModelCall):
    plot: Annotated[
        PathLike | None, Option("Draw one bounded product with its cuts.", "FILE.svg")
    ] = None
    product: Annotated[
        str | None, Option("Which to draw [the first nontrivial one].", "FRACTION")
    ] = None
    time_limit: SearchTime = None


@taking(_InspectCall)
def inspect(call: _InspectCall) -> Inspection:
    """What is in an instance, and why a cut does or does not apply. ``plot`` draws the cuts."""
    options = with_default_anchor(call.options, named=call.model is not None)
    limits, plot, product = call.limits, call.plot, call.product
    if product is not None and plot is None:
        raise UsageError("--product chooses what --plot draws")
    plan, problem = check_options(options, limits, call.time_limit), as_problem(call.source, limits)
    stage("analysing the instance")
    stated = options.formulation is None and plan.formulation not in ("sb", "pq")
    prepared, plan = planned(prepare(problem), options, limits, call.time_limit)
    stage("finding bounds")
    found = inspect_problem(prepared, plan, stated=stated)
    if plan.learns:
        from qplib2milp.report.learned import with_pieces

        found = with_pieces(found, prepared, plan, call.time_limit)
    if plot is not None:
        from qplib2milp.report.cut_plot import cuts_svg

        check_suffix(plot, ("svg",))
        refuse_overwrite(plot, [problem.origin.file, *problem.origin.included])
        write_text(plot, cuts_svg([*found.bounded_products, *found.on_grid], product, plan))
    return found
