"""Bounds from MILPs in which factors lie in pieces of their ranges."""

from dataclasses import replace
from typing import Any

import numpy as np

from qplib2milp.model.outlines import is_convex
from qplib2milp.search.bounding.global_solver import GLOBAL
from qplib2milp.search.bounding.pieces import Breaks
from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.lp import Lp, run
from qplib2milp.search.task import Lane, Task
from qplib2milp.solvers import run_solver
from qplib2milp.support import budget
from qplib2milp.support.sparse import Floats

_VAST = 1e12
_MET = 4  # of a MILP's last points, each of which gets its tangents


class Partition(Task):
    name = "partition"

    def __init__(self, lane: Lane) -> None:
        super().__init__(lane)
        self._prover = lane.shared(Prover)
        self._breaks = Breaks(self._prover)
        self._met: list[Floats] = []  # the points of the last MILP

    def ready(self) -> bool:
        return self._prover.stuck_at != self._prover.cutoff

    def step(self) -> None:
        session, prover, settings = self.session, self._prover, self.session.settings
        cutoff, before = prover.cutoff, prover.bound
        least = 0.25 * session.target * abs(self.incumbent.cost) if cutoff < np.inf else 0.0
        distance = cutoff - before
        gap = max(0.1 * distance, least) if np.isfinite(distance) else 0.05 * abs(before)
        if exact := self._all_but_exact():
            gap = least
        plain = settings.solver == "highs" and not (settings.options or settings.keep)
        solve = self._by_highs if plain or session.chosen in GLOBAL else self._by_solver
        prover.touch()
        lp = self._breaks.relaxation()
        seconds = max(session.elapsed / 2, 1) if prover.suits_a_tree else session.turn
        if exact and self.calls > 1 and max(seconds, cutoff) < np.inf:  # a stopped MILP is lost
            seconds = max(seconds, min(4 * seconds, 0.9 * session.left))
        with budget.current().share(seconds=seconds).use() as turn:
            point = solve(lp, gap if np.isfinite(gap) else 0.0, prover.bounded)
        if point is not None:
            session.incumbent.hints.append(point)
        refined = point is not None and (self._breaks.split(point) or prover.bound > before)
        for earlier in self._met[-_MET:]:
            prover.cut(earlier)
        self._met.clear()
        if not (turn.over or refined):
            prover.stuck_at = cutoff

    def _all_but_exact(self) -> bool:
        """Whether the MILP lacks only tangents, and no factor is left to split."""
        model, (_, x, y) = self._prover.model, self._prover.products
        lp = model.lp
        bent = all(is_convex(c, lp.lower[c.x], lp.upper[c.x]) for c in model.curves)
        return bent and bool((lp.integer[x] | lp.integer[y]).all())

    def _by_highs(self, lp: Lp, gap: float, bounded: bool) -> Floats | None:
        """In this process. Solvers err where the LP is not ``bounded``, so no bound counts then."""
        session, report = self.session, self._prover.report
        solver = lp.load(
            mip_rel_gap=0.0 if gap else session.target / 4,
            mip_abs_gap=gap,
            random_seed=session.seed,
            log_to_console=False,
            output_flag=True,  # for the news
            mip_min_logging_interval=1.0,
        )

        # Before its first LP, HiGHS's bound is a sum of column bounds, in which huge ones cancel.
        ends = abs(np.r_[lp.lower, lp.upper])
        tame = ends[np.isfinite(ends)].max(initial=0) < _VAST

        def improved(event: Any) -> None:
            self._met.append(np.array(event.data_out.mip_solution))
            session.incumbent.hints.append(self._met[-1])

        def logged(event: Any) -> None:
            begun = tame or event.data_out.mip_node_count > 0
            if bounded and begun and np.isfinite(bound := event.data_out.mip_dual_bound):
                report(bound, "highs")

        solver.cbMipImprovingSolution += improved
        solver.cbMipLogging += logged
        if (status := run(solver)) == "Infeasible":  # presolve errs more often than the rest
            solver.clearSolver()
            solver.setOptionValue("presolve", "off")
            status = run(solver)
        info, bound = solver.getInfo(), np.inf if status == "Infeasible" else -np.inf
        if lp.integer.any() and status in ("Optimal", "TimeLimit") and info.valid:
            begun = tame or status == "Optimal" or info.mip_node_count > 0
            bound = info.mip_dual_bound if begun else bound
            session.nodes.append(max(info.mip_node_count, 0))
        elif status == "Optimal":
            bound = info.objective_function_value
        if bounded or bound == np.inf:
            report(bound, "highs")
        found = info.primal_solution_status == 2 and "Unbounded" not in status
        return np.array(solver.getSolution().col_value) if found else None

    def _by_solver(self, lp: Lp, gap: float, bounded: bool) -> Floats | None:
        """By the user's solver, with their options."""
        session, size = self.session, abs(self._prover.cutoff)
        share = gap / size if 0 < size < np.inf and gap else session.target / 4
        settings = replace(session.solver_settings(), gap=min(share, 0.05))
        session.count(outcome := run_solver(lp.named(), settings, stop=session.stop))
        if outcome.status == "infeasible":
            self._prover.report(np.inf, settings.solver)
        elif bounded and outcome.bound is not None:
            self._prover.report(outcome.bound, settings.solver)
        return None if "unbounded" in outcome.status else outcome.values
