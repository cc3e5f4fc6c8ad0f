"""y ∈ grid,   and each product w = x·y by linear rows in y's digits

A restriction: every point of the MILP is one of the model. It is exact where all factors are
integers, and a relaxation where each factor also has a remainder.
"""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from qplib2milp.bounds.dominance import dominated_streams
from qplib2milp.bounds.overflow import overflow_error
from qplib2milp.detect.select import named_factors
from qplib2milp.model.milp import Kind, Milp
from qplib2milp.model.selection import NONE, Selection
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.chain import Chain, Note, Reduction
from qplib2milp.reformulate.curves import add_curves
from qplib2milp.reformulate.cuts.family import DOMINATED, Cut
from qplib2milp.reformulate.encodings.binary import ENCODING
from qplib2milp.reformulate.encodings.digits import FAMILY
from qplib2milp.reformulate.fit.local_branching import near
from qplib2milp.reformulate.grid import Group
from qplib2milp.reformulate.groups import assign
from qplib2milp.reformulate.numerics import empty_grid_warnings, numerical_warnings
from qplib2milp.reformulate.plan import Plan
from qplib2milp.reformulate.pool_rows import add_capacity_rows, add_pool_rows
from qplib2milp.reformulate.portable import portable
from qplib2milp.reformulate.remainder import anchored, both_ways, relaxed
from qplib2milp.reformulate.scaling.step import header_lines
from qplib2milp.reformulate.scaling.unheld import held
from qplib2milp.support import highs
from qplib2milp.support.errors import UsageError, and_more
from qplib2milp.support.sparse import Bools, Floats, Ints

_NODES = 200
_MEANING = {
    "exact": "it has the same optimum as the instance",
    "restriction": "its points are feasible for the instance, whose optimum may be better",
    "relaxation": "its optimum is a bound on the instance's, and its points may be infeasible",
}


@dataclass(frozen=True, eq=False)
class Discretize(Reduction[Milp]):
    selection: Selection
    plan: Plan
    kept: Ints  # the structure's columns that are in the MILP, where they come first, in order
    weakened: str | None
    _: KW_ONLY
    remarks: tuple[Note, ...] = ()
    start: Floats | None = None  # where the MILP was built round one

    @classmethod
    def apply(cls, selection: Selection, plan: Plan, before: Chain, route: str = "") -> Self:
        """The MILP's header states the kind of the whole chain, with the steps ``before``."""
        problem, own = selection.structure.problem, _kind(selection, plan)
        if before.kind == "restriction" and plan.relax:
            assumed = next(note.text for note in before.notes if note.code == "assumed")
            raise UsageError(f"{assumed}, so there is no relaxation: drop --relax")
        kind = before.kind if own == "exact" else own
        header = (
            f"Instance: {problem.name}",
            f"Options: {plan.flags}",
            f"Kind: {kind} ({_MEANING[kind]})",
            route,
            *header_lines(problem),
            *_anchor_lines(selection, plan),
        )
        build = Builder(selection, plan.limits)
        with np.errstate(over="ignore", invalid="ignore"):
            kept = add_pool_rows(build, selection)
            if plan.implied_rows:
                add_capacity_rows(build, selection)
            _encode(build, selection, plan)
            add_curves(build, selection, plan)
            if plan.dominance and own == "restriction":
                streams = dominated_streams(selection)
                build.add(build.rows(DOMINATED, "", build.subjects[streams], rhs=0), streams)
            milp = build.milp(kind, tuple(ascii(line)[1:-1][:200] for line in header))
        if not np.isfinite(milp.matrix.value).all() or np.isnan(milp.rhs - milp.lhs).any():
            raise overflow_error(problem)
        factors, terms = selection.bilinear.factors, selection.bilinear.terms
        reach = abs(np.r_[factors.low, factors.high, terms.low, terms.high]).max(initial=0)
        milp, weakened = held(milp, problem, reach)
        return cls(portable(milp), selection, plan, kept, weakened)

    def around(self, start: Floats) -> Self:
        """With only the points near this one, unless it is small."""
        integers = bool(self.selection.structure.columns.integer.any())
        if (found := near(self.result, start, integers=integers)) is None:
            return replace(self, start=start)
        return replace(self, result=found[0], remarks=(found[1],), start=start)

    @property
    def kind(self) -> Kind:
        return _kind(self.selection, self.plan)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        selection, plan, notes = self.selection, self.plan, []
        if len(selection.assumed):
            names = selection.structure.problem.variables
            which = and_more(names[selection.assumed[0]], len(selection.assumed))
            notes.append(Note("assumed", f"assumed the bound ±{plan.assume_bound:g} for {which}"))
        if self.kind == "restriction" and selection.anchor is None:
            notes += empty_grid_warnings(selection, plan, self.result)
        if self.weakened:
            notes.append(Note("weakened", self.weakened))
        notes += self.remarks
        if plan.anchor and plan.anchor.note:
            notes.append(Note("anchor", plan.anchor.note))
        factors = selection.bilinear.factors
        covering = factors.column[(factors.pool == NONE) & factors.gridded]
        if len(covering) and plan.formulation in ("sb", "pq") and not plan.discretize:
            text = (
                f"{'some products lie in no pool' if selection.pools else 'no pool was found'}, so "
                f"a vertex cover and not {'one-outlet' if plan.shares else plan.formulation} puts "
                f"{selection.structure.columns.first_and_more(covering)} on the grid"
            )
            notes.append(Note("no pool", text))
        return (*notes, *numerical_warnings(selection, plan))

    def forward(self, point: Floats) -> Floats | None:
        """Hold the problem's variables and the pools' fractions, and solve for the digits."""
        factors = self.selection.bilinear.factors
        fixed = np.arange(len(point)) < len(self.selection.structure.problem.variables)
        fixed[factors.column[factors.pool != NONE]] = True
        return self._holding(fixed, point, mip_max_improving_sols=1)

    def best_at(self, point: Floats) -> Floats | None:
        """The MILP's best point with the factors and integers of a structure's point."""
        fixed = self.selection.structure.columns.integer.copy()
        fixed[self.selection.bilinear.factors.column] = True
        return self._holding(fixed, point)

    def _holding(self, fixed: Bools, point: Floats, **options: float) -> Floats | None:
        milp = self.result
        at = np.flatnonzero((fixed & ~np.isnan(point))[self.kept])
        wanted = point[self.kept][at]
        near = 1e-6 * np.maximum(abs(wanted), 1)
        if (np.maximum(milp.lower[at] - wanted, wanted - milp.upper[at]) > near).any():
            return None
        wanted = np.clip(wanted, milp.lower[at], milp.upper[at])
        # Presolve takes the rounding in many equations with all factors held for a contradiction.
        plain = {"presolve": "off", "mip_max_nodes": _NODES}
        for slack, more in ((0, {}), (near * ~milp.integer[at], {}), (0, plain)):
            lower, upper = milp.lower.copy(), milp.upper.copy()
            lower[at] = np.maximum(wanted - slack, lower[at])
            upper[at] = np.minimum(wanted + slack, upper[at])
            if (found := self.complete(lower, upper, **options, **more)) is not None:
                return np.where(milp.integer, np.round(found), found)
        return None

    def complete(self, lower: Floats, upper: Floats, **options: Any) -> Floats | None:
        """A point of the MILP within bounds that leave little to decide."""
        milp = self.result
        integer, sides = milp.integer & (lower < upper), (milp.lhs, milp.rhs)
        model = highs.load(
            milp.sign * milp.cost, (lower, upper), sides, milp.matrix, integer, **options
        )
        return highs.point(model)

    def back(self, point: Floats) -> Floats:
        values = np.zeros(len(self.selection.structure.columns))
        values[self.kept] = point[: len(self.kept)]
        return values


def _kind(selection: Selection, plan: Plan) -> Kind:
    if len(selection.assumed):
        if plan.relax:
            name = selection.structure.columns.names[selection.assumed[0]]
            raise UsageError(
                f"the bound on {name} is only assumed, so there is no relaxation: "
                "state the bound in the file, or drop --relax"
            )
        return "restriction"
    if not (selection.bilinear.factors.gridded.any() or selection.structure.problem.curves):
        return "exact"
    return "relaxation" if plan.relax else "restriction"


def _anchor_lines(selection: Selection, plan: Plan) -> Iterator[str]:
    if plan.anchor is not None and selection.anchor is not None:
        yield f"Anchor: objective {plan.anchor.objective!r}, at these values of the factors:"
        factors, names = selection.bilinear.factors, selection.structure.columns.names
        for column in factors.column[factors.gridded].tolist():
            yield f"Anchor: {names[column]} = {float(selection.anchor[column]) + 0.0!r}"


def _encode(build: Builder, selection: Selection, plan: Plan) -> None:
    bilinear = selection.bilinear
    if plan.relax and plan.discretize:
        bilinear = both_ways(bilinear, named_factors(selection.structure, plan.discretize)[0])
    factors, terms = bilinear.factors, bilinear.terms
    outside = (factors.pool == NONE).any()
    if plan.shares and not outside and (plan.cuts or plan.points or plan.encoding != ENCODING):
        raise UsageError(
            "one-outlet takes --cuts, --encoding and --grid only for products outside pools, "
            "and there is none: drop that option"
        )
    factor_names, term_names = build.subjects[factors.column], build.numbered(terms.result)
    bounded_names = build.numbered(factors.column[bilinear.bounded.factor])

    fixed = (factors.low == factors.high)[terms.factor]
    rows = build.rows(FAMILY, "w", term_names, 0, 0, where=fixed)
    build.add(rows, terms.result)
    build.add(rows, terms.partner, -factors.low[terms.factor])

    for chosen, grid, encoding, shift, on_grid in assign(selection, plan):
        names = factor_names[chosen], term_names[chosen[terms.factor]]
        its_bounded = bounded_names[chosen[bilinear.bounded.factor]]
        group = Group(bilinear.take(chosen), grid, *names, its_bounded, plan.implied_rows)
        continuous = not factors.integer[chosen].any()
        if plan.relaxation and continuous:
            _refuse_cuts(plan.relaxation.relax(build, group, plan.cuts), plan)
            continue
        if plan.relax and continuous:
            group = relaxed(build, group)
        elif shift is not None:
            group = anchored(build, group, shift)
        encoded = encoding.encode(build, group)
        if encoded and (plan.implied_cuts or not encoding.is_hull):
            cuts = [cut for cut in plan.cuts if (on_grid or cut.off_grid) and cut.applies(group)]
            _refuse_cuts([cut for cut in cuts if not cut.add(build, group, encoded)], plan)


def _refuse_cuts(unfit: list[Cut], plan: Plan) -> None:
    if unfit and not plan.valid_cuts:
        name = (plan.relaxation or plan.plugged[0]).name
        raise UsageError(
            f"the cut {unfit[0].name} needs digits, or their products, which {name} does not have: "
            "leave it out of --cuts"
        )
