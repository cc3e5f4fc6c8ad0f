"""What is in an instance: its products, its pools, and each bound with the rows that prove it."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from qplib2milp.detect.pools.obstacles import obstacles
from qplib2milp.model.problem import Sense
from qplib2milp.model.selection import NONE, Selection
from qplib2milp.model.structure import PoolKind, Structure
from qplib2milp.reformulate import Plan, Prepared, choose
from qplib2milp.report.grids import FactorGrid, factor_grids, shown_names
from qplib2milp.support.errors import InputError
from qplib2milp.support.sparse import offsets

_POOL_KINDS: dict[PoolKind, str] = {
    "fractions": "fractions times flows, taken as pq since no row tells streams from outlets",
    "proportions": "proportions times outflows (pq)",
    "splits": "split fractions times inflows (sb)",
    "both": "both proportions and split fractions",
    "streams": "qualities times outflows (p), with the streams recovered",
    "unbalanced": "qualities times outflows (p), with no row that balances the flow",
    "qualities": "qualities times outflows (p), whose streams could not be recovered",
    "kept": "fractions times flows, which stay on the grid since other rows use them",
}
_MOST_OBSTACLES = 3
_FITTING = "placeholder", "chosen", "neighbourhood"


@dataclass(frozen=True)
class BoundedProduct:
    """Σ weight·partner <= ``partner_bound``, and that sum times fraction <= ``product_bound``."""

    fraction: str
    range: tuple[float, float]  # of the fraction
    integer: bool
    partners: list[str]
    weights: list[float]
    partner_bound: float
    product_bound: float | None
    nontrivial: bool
    rows: list[str]  # those that prove the bounds, beside the variables' own bounds


@dataclass(frozen=True)
class Inspection:
    name: str
    sense: Sense
    variables: int
    integers: int
    constraints: int
    products: int
    pools: int
    bounded_products: list[BoundedProduct]
    findings: list[str]  # sentences on the pools, and on why cuts do or do not apply
    notes: list[str]
    on_grid: list[BoundedProduct]  # those that ``convert`` uses, with the same options
    factors: list[FactorGrid]


def inspect_problem(prepared: Prepared, plan: Plan, *, stated: bool) -> Inspection:
    """With ``stated``, ``bounded_products`` has the file's own fractions, and not the plan's."""
    problem, structure = prepared.problem, prepared.lift().result

    def in_one_row(formulation: str) -> Selection:
        plain = replace(plan, formulation=formulation, derived_bounds=False, fitted=False)
        return choose(prepared, plain)[1]

    findings, bounded, on_grid, grids, notes = [], [], [], [], []
    try:
        steps, selection = choose(prepared, plan)
    except InputError as error:
        if error.reason != "no bound":
            raise
        findings.append(f"It cannot be converted as it is: {error.cause}.")
    else:
        structure, grids = selection.structure, factor_grids(problem, selection, plan)
        on_grid = _bounded_products(selection)
        bounded = _bounded_products(in_one_row("stated" if stated else plan.formulation))
        notes = [note.text for note in steps.notes if note.code in _FITTING]
        findings += _cut_findings(selection, on_grid)
        sides = {side for _, side in selection.pools}
        if len(sides) == 1 and all(len(pool.sides) == 2 for pool in structure.pools):
            (other,) = {"sb", "pq"} - sides
            there = choose(prepared, replace(plan, formulation=other), whole=True)[
                1
            ].bilinear.nontrivial
            findings.append(
                f"With --formulation {other}, the nontrivial bounds number {there.sum()}."
            )
    quadratic = (flat := prepared.quadratic).quadratic
    return Inspection(
        problem.name,
        problem.sense,
        len(problem.variables),
        int(problem.integer.sum()),
        len(problem.rows),
        len(np.unique(quadratic.left * len(flat.variables) + quadratic.right)),
        len(structure.pools),
        bounded,
        _pool_findings(structure) + findings,
        [*problem.origin.notes, *(note.text for note in prepared.rewriting.notes), *notes],
        on_grid,
        grids,
    )


def _pool_findings(structure: Structure) -> list[str]:
    kinds = [pool.kind for pool in structure.pools]
    return [
        f"{count} {'pool has' if count == 1 else 'pools have'} {text}."
        for kind, text in _POOL_KINDS.items()
        if (count := kinds.count(kind))
    ]


def _bounded_products(selection: Selection) -> list[BoundedProduct]:
    structure, bilinear = selection.structure, selection.bilinear
    problem = structure.problem
    factors, terms, bounded = bilinear.factors, bilinear.terms, bilinear.bounded
    names = shown_names(structure, len(problem.variables))
    start, nontrivial = offsets(bilinear.weights.row, len(bounded)), bilinear.nontrivial
    found = []
    for s, f in enumerate(bounded.factor.tolist()):
        _, term, weight = bilinear.weights.take(np.arange(start[s], start[s + 1]))
        rows = [int(bounded.gamma_row[s]), int(bounded.upsilon_row[s])]
        if factors.pool[f] != NONE:
            rows += selection.pools[factors.pool[f]][0].balance_rows
        found.append(
            BoundedProduct(
                names[factors.column[f]],
                (float(factors.low[f]), float(factors.high[f])),
                bool(factors.integer[f]),
                [names[c] for c in terms.partner[term]],
                weight.tolist(),
                float(bounded.gamma[s]),
                float(bounded.upsilon[s]) if np.isfinite(bounded.upsilon[s]) else None,
                bool(nontrivial[s]),
                [problem.rows[r] for r in dict.fromkeys(rows) if 0 <= r < len(problem.rows)],
            )
        )
    return found


def _obstacle_findings(selection: Selection) -> list[str]:
    structure = selection.structure
    found, names = obstacles(structure, selection.unpooled), structure.problem
    shown = shown_names(structure, len(names.variables))
    lines = [
        f"The products of {shown[column]} are no pool, since row {names.rows[row]} ties it to "
        "more than the pool's other contents."
        for column, row, _ in found[:_MOST_OBSTACLES]
    ]
    more = len(found) - len(lines)
    return lines + [f"Further blocks of products with such a row: {more:,}."] * (more > 0)


def _cut_findings(selection: Selection, bounded: list[BoundedProduct]) -> list[str]:
    factors, terms = selection.bilinear.factors, selection.bilinear.terms
    curves = Counter(curve.function.name for curve in selection.structure.problem.curves)
    listed = ", ".join(f"{name} {count:,}" for name, count in sorted(curves.items()))
    findings = [f"Functions of one variable, which get pieces: {listed}."] * bool(curves)
    variables = selection.structure.problem.variables
    if squares := sum(name.startswith("curve__square") for name in variables):
        findings.append(f"Convex squares, which get chords or tangents and no binary: {squares:,}.")
    if not len(selection.structure.products.result):
        return findings or ["There is no product, so the MILP is exact."]
    if len(selection.unpooled):
        outside = factors.pool == NONE
        findings.append(
            f"Products outside any pool: {len(selection.unpooled)}. Factors that cover them: "
            f"{outside.sum()}. Integers among those, which expand exactly: {factors.integer.sum()}."
        )
        findings += _obstacle_findings(selection)
    if single := sum(len(side.fractions) == 1 for side in selection.sides):
        findings.append(f"Pools with a single fraction, which need no grid: {single}.")
    if count := sum(product.nontrivial for product in bounded):
        return [*findings, f"Nontrivial bounds (υ < γ), which get cuts: {count} of {len(bounded)}."]
    if not len(factors):
        why = "nothing goes on a grid"
    elif any(product.product_bound is not None for product in bounded):
        why = "each bound υ on a product already follows from the bound γ on its partners"
    elif (terms.low < 0).all():
        why = "every partner can be negative, and the cuts need partners that are not"
    else:
        why = "no row or bound limits a product by more than its factors' own bounds do"
    return [*findings, f"No bound is nontrivial, so no cut applies: {why}."]
