"""What ``inspect`` says of the learned relaxation, which has pieces in place of a grid."""

from dataclasses import replace

import numpy as np

from qplib2milp.reformulate import Plan, Prepared
from qplib2milp.report.grids import FactorGrid, shown_names
from qplib2milp.report.inspection import Inspection
from qplib2milp.search.learned import Learned, reformulated
from qplib2milp.support.errors import InputError


def with_pieces(
    found: Inspection, prepared: Prepared, plan: Plan, seconds: float | None
) -> Inspection:
    try:
        made = reformulated(prepared, plan, seconds).discretize
    except InputError as error:
        if error.reason != "no bound":  # which the findings have
            raise
        return found
    if not isinstance(made, Learned):
        return found
    names = shown_names(made.selection.structure, len(prepared.problem.variables))
    factors = [
        FactorGrid(names[j], (ends[0], ends[-1]), "learned", float(np.diff(ends).max()))
        for j, ends in made.ends.items()
        if np.isfinite(ends).all()
    ]
    split = sum(len(ends) > 2 for ends in made.ends.values())
    findings = [
        *(line for line in found.findings if "cut" not in line and "nontrivial" not in line),
        f"The learned relaxation has no grid and no cuts. Factors with pieces: {split:,} of "
        f"{len(made.ends):,}. Binaries: {made.result.binaries:,}.",
        f"{made.result.header[-1]}.",
    ]
    return replace(found, findings=findings, on_grid=[], factors=factors)
