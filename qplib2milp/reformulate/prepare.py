"""The start of every chain: from the problem as the user wrote it to its structure."""

from dataclasses import dataclass, field, replace

from qplib2milp.bounds.column_bounds import Assumed
from qplib2milp.detect.select import named_factors, select
from qplib2milp.model.editing import without_curves
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.chain import Chain
from qplib2milp.reformulate.missing_bounds import MissingBounds
from qplib2milp.reformulate.plan import PRESETS, Plan
from qplib2milp.reformulate.rewrite.indices import scaled_with_indices
from qplib2milp.reformulate.rewrite.poles import LeavePoles, open_rows
from qplib2milp.reformulate.rewrite.rules import rewrite, without_idle_terms
from qplib2milp.reformulate.scaling.step import Scale
from qplib2milp.reformulate.steps.lift import Lift
from qplib2milp.reformulate.steps.transpose import Transpose
from qplib2milp.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Prepared:
    """Many plans can start from one of these, and analysis then runs once.

    Where rewriting lacks a bound, ``lift`` raises ``refusal``: a point can be checked without it.
    """

    problem: Problem
    rewriting: Chain  # from ``problem`` to ``quadratic``
    quadratic: Problem
    refusal: InputError | None = None
    scale: bool = True  # where that is needed
    _lifts: dict[bool, Lift] = field(default_factory=dict)

    def assuming(self, bound: float | None) -> "Prepared":
        """With ±``bound`` for the bounds that rewriting lacks."""
        if bound is None or not self.problem.extras:
            return self
        return _rewritten(self.problem, bound, self.scale)

    def off_poles(self, *, relax: bool = False) -> "Prepared":
        """With room between 0 and each denominator that could come ever nearer to it."""
        rows = open_rows(self.rewriting)
        if not rows or (relax and self.rewriting.kind == "restriction"):
            return self
        step = LeavePoles.apply(self.quadratic, rows, relax=relax)
        return replace(self, rewriting=self.rewriting.then(step), quadratic=step.result, _lifts={})

    def bounded_for(self, plan: Plan) -> "Prepared":
        """With the plan's assumed bound where its factors lack one, as if the file had stated it.

        A plan that assumes none is refused instead.
        """
        structure = self.lift_for(plan).result
        chosen, bits = named_factors(structure, plan.discretize)
        sides = Transpose.apply(structure, plan.formulation, chosen).result
        try:
            select(sides, chosen, bits, assume_bound=plan.assume_bound, implied=plan.derived_bounds)
        except Assumed as assumed:
            return replace(self, quadratic=assumed.problem, _lifts={}).bounded_for(plan)
        return self

    def lift_for(self, plan: Plan) -> Lift:
        """No sum takes the place of a factor that the plan names."""
        structure = self.lift().result
        chosen, _ = named_factors(structure, plan.discretize)
        return self.lift(keep_factors=bool(chosen[structure.regrouped].any()))

    def lift(self, *, keep_factors: bool = False) -> Lift:
        if self.refusal is not None:
            raise self.refusal
        if keep_factors not in self._lifts:
            self._lifts[keep_factors] = Lift.apply(self.quadratic, keep_factors=keep_factors)
        return self._lifts[keep_factors]


def prepare(problem: Problem, *, scale: bool = True) -> Prepared:
    try:
        return _rewritten(problem, None, scale)
    except InputError as error:
        if error.reason != "no bound":
            raise
        return Prepared(problem, Chain(), problem, missing_bounds(problem).refusal(error), scale)


def missing_bounds(problem: Problem) -> MissingBounds:
    def bounded(some: Problem, bound: float | None) -> Problem | None:
        plan = replace(PRESETS["tight"], assume_bound=bound)
        try:
            return _rewritten(some, bound, False).bounded_for(plan).quadratic
        except InputError:
            return None

    return MissingBounds(problem, bounded)


def _rewritten(problem: Problem, assume_bound: float | None, scale: bool) -> Prepared:
    stated = without_idle_terms(without_curves(problem))
    first = scaled_with_indices(stated) if scale else Scale(stated)
    chain, result = rewrite(first.result, assume_bound)
    steps = chain if first.result is stated else Chain((first, *chain.steps))
    return Prepared(problem, steps, result, None, scale)
