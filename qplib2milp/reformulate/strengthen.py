"""The nonlinear problem again, with the same optimum and a tighter relaxation, for a global solver.

Each pool is written on one side, with its paths, its RLT rows and the cuts that hold off the grid.
Every variable gets the bounds that propagation proves.

The side is that of the fewer fractions. Stating both sides, or the masses of a pool whose streams
are unknown, made SCIP slower: it has more products to branch on, and finds fewer points.

For a file, ``sharpened`` then narrows the factors' ranges against a known point, cuts big Ms to
them, and keeps only the cuts on which the root's bound rests.

Two things are left out on purpose. Tangents of the convex cuts of Luedtke and others (2020) tighten
the root's bound, but SCIP's heuristics lose on the rows about what its tree gains. An LP file's
"User Cuts" would keep rows from those heuristics, but with the RLT equations there, SCIP 10 returns
wrong optima.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.detect.select import select
from qplib2milp.model.curves import renumbered
from qplib2milp.model.milp import Milp
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem
from qplib2milp.model.selection import NONE, Bilinear, Selection, Transposition
from qplib2milp.model.structure import Products, Rows, Structure
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.chain import Note, Reduction
from qplib2milp.reformulate.cuts.registry import FAMILIES
from qplib2milp.reformulate.encodings.digits import Encoded
from qplib2milp.reformulate.grid import Grid, Group
from qplib2milp.reformulate.lifted_points import extend, recover
from qplib2milp.reformulate.pool_rows import add_capacity_rows, add_pool_rows
from qplib2milp.reformulate.prepare import Prepared
from qplib2milp.reformulate.root_lp import RootLp
from qplib2milp.reformulate.scaling.big_m import beside_big_m, cut
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.reformulate.scaling.step import header_lines
from qplib2milp.support.budget import current
from qplib2milp.support.errors import InputError
from qplib2milp.support.limits import Limits
from qplib2milp.support.names import distinct, legal_names
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Quadratic, ints

ADDED = re.compile(r"aux\d+_[\w.]*", re.ASCII | re.IGNORECASE)
"""The names of added variables, which every format keeps as they are."""

_STEPS = 4  # the cuts touch a product's curve at these many values of its fraction
_SLACK = 1e-4  # the share by which a point may be worse than the known one, and still be kept


@dataclass(frozen=True, eq=False)
class Strengthen(Reduction[Problem]):
    sides: Transposition
    source: Ints  # for each variable, the structure's column that it stands for
    cuts: Ints  # the rows that the others imply
    refusal: str | None = None  # why the problem stays as it is
    against: bool = False  # whether the ranges were narrowed against a point

    @classmethod
    def apply(cls, structure: Structure, users: Collection[str], limits: Limits) -> Self:
        """``users`` are the variables that keep their names."""
        problem, none = structure.problem, np.zeros(len(structure.columns), dtype=bool)
        pools = tuple(
            (pool, min(("pq", "sb"), key=lambda name: len(pool.sides[name].fractions)))
            for pool in structure.pools
            if "pq" in pool.sides
        )
        try:
            selection = select(Transposition(structure, pools), none, ints(none), implied=True)
        except InputError as error:
            if error.reason != "no bound":
                raise
            same = np.arange(len(problem.variables))
            cause = error.cause.split(";")[0]
            named = _named(problem, structure, same, users)
            return cls(named, Transposition(structure, ()), same, same[:0], cause)
        build = Builder(selection, limits)
        kept = add_pool_rows(build, selection)
        add_capacity_rows(build, selection)
        pooled = selection.bilinear.take(selection.bilinear.factors.pool != NONE)
        _add_cuts(build, pooled)
        terms = pooled.terms
        paths = Products(terms.result, pooled.factors.column[terms.factor], terms.partner)
        both = zip(structure.products.take(selection.unpooled), paths, strict=True)
        products = Products(*(np.searchsorted(kept, np.concatenate(part)) for part in both))
        linear = build.milp("exact", ())
        result, source = _problem(selection, linear, kept, products)
        added = [tag not in ("original", "lift", "pool") for tag, _ in linear.families]
        cuts = np.repeat(added, [count for _, count in linear.families]) * (linear.lhs < linear.rhs)
        return cls(
            _named(result, structure, source, users), selection, source, np.flatnonzero(cuts)
        )

    def sharpened(self, known: Floats | None) -> Self:
        """``known`` is a feasible point of the problem before this step. LPs heed the budget."""
        problem, lp = self.result, RootLp(self.result)
        switched = beside_big_m(Monomials(problem))
        if not len(switched) and (self.refusal or not len(problem.quadratic.row)):
            return self
        x = None if known is None else self.forward(known)
        worst = None if x is None else problem.objective(x)
        if worst is not None:
            worst += problem.sign * _SLACK * max(abs(worst - problem.constant), 1e-2)
        with current().share(0.8).use():
            lower, upper = lp.narrowed(worst, switched)
        if x is not None and not ((lower - 1e-7 <= x) & (x <= upper + 1e-7)).all():
            lower, upper, x = problem.lower, problem.upper, None
        kept = np.ones(len(problem.rows), dtype=bool)
        if len(self.cuts) and (binding := lp.binding(lower, upper)) is not None:
            kept[self.cuts] = binding[self.cuts]
        result = _with_rows(replace(problem, lower=lower, upper=upper), kept)
        result = cut(Monomials(result), lower, upper).checked()
        cuts = (np.cumsum(kept) - 1)[self.cuts[kept[self.cuts]]]
        return replace(self, result=result, cuts=cuts, against=x is not None)

    @property
    def header(self) -> list[str]:
        """How the result is scaled, and what its bounds keep."""
        problem, names = self.sides.structure.problem, self.result.variables
        lines = header_lines(problem, dict(zip(self.source.tolist(), names, strict=True)))
        kept = "The bounds leave out points that are worse than a known one, but no optimum."
        return [*lines, *[kept] * self.against]

    @property
    def notes(self) -> tuple[Note, ...]:
        text = f"the model is not strengthened: {self.refusal}"
        return (Note("not strengthened", text),) if self.refusal else ()

    def forward(self, point: Floats) -> Floats:
        structure, point = self.sides.structure, point.copy()
        (low, high), at = structure.domain.bounds, structure.domain.columns_from("means")
        at = at[at < len(point)]
        point[at] = np.clip(point[at], low[at], high[at])  # an empty pool's quality may be out
        return extend(structure, point)[self.source]

    def back(self, point: Floats) -> Floats:
        values = np.zeros(len(self.sides.structure.columns))
        values[self.source] = point
        return recover(self.sides.structure, values, self.sides.left_out)


def strengthened(prepared: Prepared, limits: Limits | None = None) -> Strengthen:
    """The step from ``prepared.quadratic``. Its ``result`` is the problem for a global solver."""
    return Strengthen.apply(prepared.lift().result, prepared.problem.variables, limits or Limits())


def _with_rows(problem: Problem, kept: Bools) -> Problem:
    """The others are linear."""
    at = np.append(np.cumsum(kept) - 1, OBJECTIVE)
    linear, quadratic = problem.linear.take(kept[problem.linear.row]), problem.quadratic
    return replace(
        problem,
        rows=list(compress(problem.rows, kept)),
        lhs=problem.lhs[kept],
        rhs=problem.rhs[kept],
        linear=linear._replace(row=at[linear.row]),
        quadratic=quadratic._replace(row=at[quadratic.row]),
    )


def _add_cuts(build: Builder, pooled: Bilinear) -> None:
    """Only our own families: a user's may speak of digits, and there are none."""
    if not pooled.nontrivial.any():
        return
    factors, terms, bounded = pooled.factors, pooled.terms, pooled.bounded
    levels, names = np.arange(1, _STEPS + 1), build.subjects[factors.column]
    grid = Grid(factors.low, np.full(len(names), 1 / _STEPS), np.full(len(names), _STEPS))
    group = Group(pooled, grid, names, names[terms.factor], names[bounded.factor], False)
    digits, copies, rows = (np.full((len(each), 0), NONE) for each in (factors, terms, bounded))
    encoded = Encoded(levels.tolist(), levels, digits, copies, rows)
    for family in FAMILIES.values():
        if family.off_grid and family.source is None:
            family.add(build, group, encoded)


def _problem(
    selection: Selection, linear: Milp, kept: Ints, products: Products
) -> tuple[Problem, Ints]:
    """The linear part with its products, and the structure's column for each variable.

    A lifted product outside the pools goes back into its rows, where a solver sees convexity.
    """
    structure, size, count = selection.structure, len(kept), len(linear.rows)
    problem, cost, integer = structure.problem, linear.cost[:size], linear.integer[:size]
    low, high = structure.domain.bounds
    lower, upper = np.maximum(selection.lower, low), np.minimum(selection.upper, high)
    bounds = lower[kept], upper[kept]
    rows = Rows(linear.lhs, linear.rhs, linear.matrix, ints([]))
    proved = propagate(rows, products, integer, *bounds)
    lower, upper = np.where(proved[0] <= proved[1], proved, bounds)

    inline = np.arange(len(products.result)) < len(selection.unpooled)
    inline &= kept[products.result] >= len(problem.variables)
    product = np.full(size, NONE)
    product[products.result[inline]] = np.flatnonzero(inline)
    stays = product == NONE
    at = np.cumsum(stays) - 1
    terms = Linear.join([Linear.of(OBJECTIVE, np.arange(size), cost), linear.matrix])
    row, column, value = terms.take(~stays[terms.column])
    defining = count + np.arange((~inline).sum())
    which = np.r_[product[column], np.flatnonzero(~inline)]
    quadratic = Quadratic(
        np.r_[row, defining],
        at[products.left[which]],
        at[products.right[which]],
        np.r_[value, np.full(len(defining), -1.0)],
    )
    results = Linear.of(defining, products.result[~inline], 1)
    matrix = Linear.join([linear.matrix.take(stays[linear.matrix.column]), results])
    stated = dict(zip(legal_names(problem.rows), problem.rows, strict=True))
    names = [*linear.rows.astype(str).tolist(), *["product"] * len(defining)]
    result = replace(
        problem,
        lower=lower[stays],
        upper=upper[stays],
        integer=integer[stays],
        cost=cost[stays],
        rows=distinct(
            stated.get(name) or _plain("Row", n, name) for n, name in enumerate(names, 1)
        ),
        lhs=np.pad(linear.lhs, (0, len(defining))),
        rhs=np.pad(linear.rhs, (0, len(defining))),
        linear=matrix._replace(column=at[matrix.column]),
        quadratic=quadratic,
        origin=Origin(problem.origin.file),
        network=None,
    )
    return result, kept[stays]


def _named(result: Problem, structure: Structure, source: Ints, users: Collection[str]) -> Problem:
    """A variable in other units is an added one. The result stands alone, in its own units."""
    problem, users = structure.problem, set(users)
    stated = {j: name for j, name in enumerate(problem.variables) if name in users}
    for j in np.flatnonzero(problem.units.moved).tolist() if problem.units else ():
        del stated[j]
    names = [
        stated.get(c) or _plain("Aux", n, structure.columns.subjects[c])
        for n, c in enumerate(source.tolist(), 1)
    ]
    curves = renumbered(problem.curves, source)
    return replace(result, variables=distinct(names), units=None, curves=curves).checked()


def _plain(head: str, number: int, name: str) -> str:
    return f"{head}{number}_" + re.sub(r"[\W_]+", "_", name, flags=re.ASCII).strip("_")[:40]
