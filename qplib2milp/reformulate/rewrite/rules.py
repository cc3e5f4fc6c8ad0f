"""The steps from any problem to a quadratic one, in their order."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms.term import STAGES
from qplib2milp.model.wording import Wording
from qplib2milp.reformulate.chain import Chain
from qplib2milp.reformulate.convex.perspectives import plain_perspectives
from qplib2milp.reformulate.convex.powers import convex_powers
from qplib2milp.reformulate.rewrite.indicators import slacken_rows
from qplib2milp.reformulate.rewrite.long_products import pair_factors
from qplib2milp.reformulate.rewrite.operations import restate
from qplib2milp.reformulate.rewrite.quotient_rows import clear_denominators
from qplib2milp.reformulate.rewrite.rewriting import Draft, Rewriting
from qplib2milp.reformulate.rewrite.semicontinuous import close_gaps
from qplib2milp.reformulate.rewrite.signs import StateSigns
from qplib2milp.reformulate.rewrite.slacks import state_slacks
from qplib2milp.reformulate.rewrite.special_sets import choose_members
from qplib2milp.reformulate.rewrite.variable_powers import through_logarithms
from qplib2milp.support.errors import InputError

# Rules that need ranges come early, while the terms are still whole and in the user's names.
_RULES: tuple[Callable[[Problem, float | None], Draft | None], ...] = (
    through_logarithms,
    plain_perspectives,
    convex_powers,
    clear_denominators,
    close_gaps,
    choose_members,
    slacken_rows,
    *(partial(restate, stage=stage) for stage in STAGES),
    pair_factors,
    state_slacks,
)


def rewrite(problem: Problem, assume_bound: float | None) -> tuple[Chain, Problem]:
    chain, result = Chain(), without_idle_terms(problem)
    for rule in _RULES:
        try:
            if (draft := rule(result, assume_bound)) is None:
                continue
            draft.notes = [n._replace(text=_as_written(n.text, chain)) for n in draft.notes]
            step = Rewriting.apply(draft)
        except InputError as error:
            cause = _as_written(error.cause, chain)
            raise InputError(cause, error.file, error.line, reason=error.reason) from None
        chain, result = chain.then(step), step.result
    assert not result.extras
    signs = StateSigns.apply(result)
    return (chain, result) if signs.result is result else (chain.then(signs), signs.result)


def _as_written(text: str, chain: Chain) -> str:
    """With the user's terms in place of the variables that were added for them."""
    for step in reversed(chain.steps):
        assert isinstance(step, Rewriting)
        names = step.result.variables[len(step.source.variables) :]
        for name, value in zip(names, step.values, strict=True):
            if name in text and not callable(value):
                text = text.replace(name, Wording(step.source).terms(value))
    return text


def without_idle_terms(problem: Problem) -> Problem:
    """A row without sides says nothing, not even that its roots and quotients are defined."""
    terms = problem.extras.terms
    idle = {i for i in terms if i != OBJECTIVE and problem.rhs[i] == -problem.lhs[i] == inf}
    if not idle:
        return problem
    kept = {i: part for i, part in terms.items() if i not in idle}
    return replace(problem, extras=replace(problem.extras, terms=kept).pruned())
