"""Points of the search's own MILPs: by a dive through LPs, or by HiGHS within a few nodes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qplib2milp.search.local.reduced import settled
from qplib2milp.search.lp import Lp, run
from qplib2milp.support import budget
from qplib2milp.support.sparse import Floats, floats

_NODE = 20_000  # its work
_LONGEST = 600 * budget.SECOND  # of a dive: its first LP's work times the fractions that it has
_QUICK = {
    "mip_improving_solution_save": True,
    "mip_rel_gap": 1e-4,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
    "mip_pool_age_limit": 2,
}
THOROUGH = {
    "mip_rel_gap": 1e-3,
    "mip_heuristic_run_rens": True,
    "mip_heuristic_run_feasibility_jump": True,
    "mip_pool_soft_limit": 10_000,
    "mip_lp_age_limit": 10,
    "mip_pool_age_limit": 30,
}


class MilpPoints(NamedTuple):
    points: list[Floats]  # the best first
    complete: bool  # no limit was met


def points(lp: Lp, random: np.random.Generator, nodes: int, **options: float) -> MilpPoints:
    if (simpler := settled(lp, np.ones(len(lp.lhs), dtype=bool))) is None:
        return MilpPoints([], True)
    lower, upper, idle = simpler
    matrix = lp.matrix.take(~idle[lp.matrix.row])
    lp = Lp(
        lp.cost,
        np.where(lp.integer, np.ceil(lower - 1e-6), lower),
        np.where(lp.integer, np.floor(upper + 1e-6), upper),
        lp.integer,
        lp.lhs[~idle],
        lp.rhs[~idle],
        matrix._replace(row=(np.cumsum(~idle) - 1)[matrix.row]),
    )
    # HiGHS has no limit on a MILP's iterations, so nodes stand in for the work that is left.
    most = min(nodes, budget.current().left / _NODE + 1)
    seed = int(random.integers(2**30))
    solver = lp.load(**_QUICK | options, mip_max_nodes=int(most), random_seed=seed)
    status = run_counted(solver, len(matrix.row))
    feasible = solver.getInfo().primal_solution_status == 2
    found = [*solver.getSavedMipSolutions()[-4:-1], solver.getSolution()] if feasible else []
    return MilpPoints([floats(each.col_value) for each in found[::-1]], "Limit" not in status)


def run_counted(solver: Any, nonzeros: int) -> str:
    with budget.current().share(0.75).use() as own:  # which leaves time to descend from its points
        status = run(solver)
        # Presolving leaves so little of these that an iteration costs much the same in all.
        steps = max(solver.getInfo().simplex_iteration_count, 0)
        own.spend(10_000 + 8 * nonzeros + steps * (1100 + nonzeros / 150) - own.spent)
    return status


def dive(lp: Lp, random: np.random.Generator, noise: float) -> tuple[Floats, Floats] | None:
    """Round the integers up that are nearest to it, some at a time, and solve the LP again.

    One that can go neither way stays a fraction, as do all once the budget ends. Returns the
    first LP's point and the last one's.
    """
    allowed, whole = budget.current(), np.flatnonzero(lp.integer)
    solver = replace(lp, integer=np.zeros(len(lp.cost), dtype=bool)).load()
    aims = len(whole) > 0 and lp.cost.any()
    with allowed.share(0.4 if aims else 1).use() as root:
        status = run(solver)
    first = x = floats(solver.getSolution().col_value)
    if status == "Optimal":
        slow = (abs(x - np.round(x))[whole] > 1e-6).sum() * root.spent > _LONGEST
    if aims and (status != "Optimal" or slow):
        aimless = dive(replace(lp, cost=0 * lp.cost), random, noise)  # which is far quicker
        return aimless and (first if status == "Optimal" else aimless[0], aimless[1])
    if status != "Optimal":
        return None
    solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)
    lower, upper, open_, share = lp.lower.copy(), lp.upper.copy(), lp.integer.copy(), 0.1
    while not allowed.over:
        part = x[whole] - np.floor(x[whole] + 1e-6)
        left = (part > 1e-6) & open_[whole]
        if not left.any():
            break
        merit = np.where(left, part + noise * random.random(len(part)), -1)
        count = max(min(int(share * left.sum()), int((merit > 0.5).sum())), 1)
        some = whole[np.argsort(-merit, kind="stable")[:count]].astype(np.int32)
        ways = [(np.ceil(x[some]), upper[some]), (lower[some], np.floor(x[some]))]
        for low, high in ways[: 1 + (count == 1)]:
            solver.changeColsBounds(count, some, low, high)
            if run(solver) == "Optimal":
                lower[some], upper[some], share = low, high, min(1.5 * share, 0.3)
                x = floats(solver.getSolution().col_value)
                break
        else:
            solver.changeColsBounds(count, some, lower[some], upper[some])
            open_[some], share = count > 1, count / 4 / left.sum()
            if (lp.integer & ~open_).sum() > 3:
                break
    return first, x
