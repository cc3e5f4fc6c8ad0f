"""Descend from the points that HiGHS finds at the root of the prover's first MILP.

A search for an anchor has no prover beside it, and so this takes the place of ``follow``.
"""

from qplib2milp.search.bounding.prover import first_model
from qplib2milp.search.envelopes import envelopes, whole_pieces
from qplib2milp.search.heuristics.heuristic import Move
from qplib2milp.search.local.milps import run_counted
from qplib2milp.support.sparse import floats

_LARGEST = 40_000  # nonzeros; no count of work can stop a root, and a larger one may take minutes
_AFTER = 12  # steps of the other tasks, which are all that an easy model needs
_POINTS = 8


class RootStart(Move):
    name = "root-start"

    def share(self) -> float:
        return 3

    def ready(self) -> bool:
        due = not self.calls and sum(task.calls for task in self.lane.tasks) > _AFTER
        return due and self.session.whole and self.suits()

    def move(self) -> None:
        structure = self.explorer.structure
        if len(structure.rows.matrix.row) > _LARGEST:
            return
        model = first_model(structure, len(structure.products.result))
        lp = envelopes(model, whole_pieces(model))
        if (size := len(lp.matrix.row)) > _LARGEST:
            return
        solver = lp.load(mip_improving_solution_save=True, mip_rel_gap=1e-3, mip_max_nodes=1)
        run_counted(solver, size)
        for found in solver.getSavedMipSolutions()[::-1][:_POINTS]:
            self.explorer.descend(floats(found.col_value))
