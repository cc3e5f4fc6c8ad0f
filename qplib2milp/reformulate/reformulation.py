"""Runs the steps in order. Every tool that needs a MILP gets it here."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from qplib2milp.detect.degrees_of_freedom import better_cover
from qplib2milp.detect.select import named_factors, select
from qplib2milp.model.milp import Milp
from qplib2milp.model.selection import Selection
from qplib2milp.reformulate.chain import Chain
from qplib2milp.reformulate.cuts.family import DOMINATED
from qplib2milp.reformulate.fit.around import Around
from qplib2milp.reformulate.fit.big_m import CutBigM
from qplib2milp.reformulate.fit.dead_outlets import without_dead_outlets
from qplib2milp.reformulate.fit.fitting import from_least_shares, with_own_bounds
from qplib2milp.reformulate.fit.kept_pools import KeptPools
from qplib2milp.reformulate.fit.neighbourhood import FixAtAnchor
from qplib2milp.reformulate.plan import Plan
from qplib2milp.reformulate.prepare import Prepared
from qplib2milp.reformulate.route import Route, fits_around
from qplib2milp.reformulate.steps.discretize import Discretize
from qplib2milp.reformulate.steps.transpose import Transpose
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.sparse import Floats


@dataclass(frozen=True, eq=False)
class Reformulation:
    prepared: Prepared
    steps: Chain  # from the quadratic problem to the MILP

    @property
    def discretize(self) -> Discretize:
        return cast(Discretize, self.steps.steps[-1])

    @property
    def chain(self) -> Chain:
        """From the problem as the user wrote it to the MILP."""
        return self.prepared.rewriting.then(*self.steps.steps)

    @property
    def milp(self) -> Milp:
        return self.discretize.result

    @property
    def selection(self) -> Selection:
        return self.discretize.selection

    @property
    def plan(self) -> Plan:
        return self.discretize.plan

    @property
    def assumes(self) -> bool:
        """Whether it rests on a bound that was only assumed."""
        return len(self.selection.assumed) > 0 or self.prepared.rewriting.kind == "restriction"

    @cached_property
    def anchor_start(self) -> Floats | None:
        """A point of the MILP that is no worse than the anchor."""
        if (anchor := self.selection.anchor) is None or self.discretize.start is not None:
            return self.discretize.start
        return self.discretize.best_at(anchor)

    def summary(self) -> dict[str, Any]:
        milp, plan, rows = self.milp, self.plan, dict(self.milp.families)
        cuts = [cut.name for cut in plan.cuts if plan.implied_cuts or cut.name in rows]
        return {
            "kind": milp.kind,
            "columns": len(milp.columns),
            "binaries": milp.binaries,
            "rows": len(milp.rows),
            "nonzeros": len(milp.matrix.value),
            "cuts": {name: rows.get(name, 0) for name in cuts + [DOMINATED] * (DOMINATED in rows)},
            "pools": len(self.selection.pools),
            "anchor_objective": plan.anchor and plan.anchor.objective,
            "nontrivial": int(self.selection.bilinear.nontrivial.sum()),
        }

    @property
    def grid_key(self) -> str:
        """Equal for two reformulations of one problem that must have the same optimum."""
        factors, plan = self.selection.bilinear.factors, self.plan
        which = zlib.crc32(np.r_[factors.column, factors.bits].astype("<i8").tobytes())
        if self.selection.anchor is not None:
            which = zlib.crc32(self.selection.anchor.tobytes(), which)
        grid = plan.shares, plan.points or plan.bits, plan.assume_bound
        # Relaxations differ with every row that tightens them, and neighbourhoods with each digit.
        return (
            f"{which:08x} {grid} {plan.flags if plan.relax or fits_around(plan) else ''}".rstrip()
        )


def choose(prepared: Prepared, plan: Plan, *, whole: bool = False) -> tuple[Chain, Selection]:
    """What the plan puts on the grid, and the steps from the quadratic problem up to there.

    ``whole`` fixes nothing at the anchor, however large the MILP gets.
    """
    bounded = prepared if plan.assume_bound is None else prepared.bounded_for(plan)
    old, new = prepared.quadratic, bounded.quadratic
    assumed = np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper))
    if (anchor := plan.anchor.x if plan.anchor else None) is not None:
        past = (anchor < new.lower - 1e-9) | (anchor > new.upper + 1e-9)
        for j in assumed[past[assumed]][:1].tolist():
            value = np.r_[prepared.rewriting.back(anchor), anchor[len(prepared.problem.lower) :]][j]
            cause = f"the anchor has {new.variables[j]} = {value:g}, which is past"
            raise UsageError(f"{cause} --assume-bound: raise that bound")
    steps = Route.of(bounded, plan).steps(bounded, anchor, plan)
    point = None if anchor is None else steps.forward(anchor)
    if point is None:
        steps, selection = _selected(steps, plan, None)
        return steps, selection.assuming(old, new)
    found = None
    if not (around := fits_around(plan)):
        try:
            found = _selected(steps, plan, point)
        except InputError as error:
            if error.reason != "no bound":
                raise
    if found is None:
        if around and plan.formulation == "auto":
            steps = steps.then(KeptPools.apply(steps.steps[-1].result))
        fit = Around.apply(steps.steps[-1].result, point, cutoff=around)
        found = _selected(steps.then(fit), plan, point)
    steps, selection = found[0], found[1].assuming(old, new)
    if not around or whole:
        return steps, selection
    return steps.then(near := FixAtAnchor.apply(selection, plan)), near.result


def _selected(steps: Chain, plan: Plan, anchor: Floats | None) -> tuple[Chain, Selection]:
    """``steps`` lead to a structure, and ``anchor`` is a point of that."""
    structure = steps.steps[-1].result
    if not plan.relax and (cut := CutBigM.apply(structure, anchor)).result is not structure:
        steps, structure = steps.then(cut), cut.result
    chosen, bits = named_factors(structure, plan.discretize)
    transpose = Transpose.apply(structure, plan.formulation, chosen, fitted=plan.fitted)
    selecting = partial(select, transpose.result, bits=bits, implied=plan.derived_bounds)
    selection = selecting(chosen)
    if plan.fitted and not plan.discretize and (cover := better_cover(selection)) is not None:
        selection = selecting(cover)
    if plan.fitted:
        selection = with_own_bounds(selection)
    if plan.fitted and plan.formulation == "auto" and not plan.discretize:
        selection = from_least_shares(selection)
    if anchor is not None:
        selection = replace(selection, anchor=transpose.filled(anchor))
    elif plan.dominance and not plan.relax:
        selection = without_dead_outlets(selection)
    return steps.then(transpose), selection


def reformulate(prepared: Prepared, plan: Plan) -> Reformulation:
    """Where fitting round the anchor loses it to rounding, the plainer grid may still hold it."""
    if not fits_around(plan):
        return _reformulated(prepared, plan)
    try:
        if (start := (made := _reformulated(prepared, plan)).anchor_start) is not None:
            steps = *made.steps.steps[:-1], made.discretize.around(start)
            return replace(made, steps=Chain(steps))
    except InputError as error:
        if error.reason != "unsupported":
            raise
    return _reformulated(prepared, replace(plan, dominance=False))


def _reformulated(prepared: Prepared, plan: Plan) -> Reformulation:
    steps, selection = choose(apart := prepared.off_poles(relax=plan.relax), plan)
    before, route = apart.rewriting.then(*steps.steps), Route.of(apart, plan)
    discretize = Discretize.apply(selection, plan, before, str(route))
    return Reformulation(prepared, steps.then(discretize))
