"""The prover's steps in a fixed order, within counted work, for a relaxation that is written out.

First the LP gets its cuts, and the ranges are narrowed. Our own tree narrows them further where it
suits. Then MILPs show where pieces are needed, until one is as hard as the budget can tell.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from qplib2milp.model.structure import Structure
from qplib2milp.search.bounding.convex import spread
from qplib2milp.search.bounding.obbt import narrow
from qplib2milp.search.bounding.pieces import Breaks
from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.bounding.tree import Tree
from qplib2milp.search.driver import drive
from qplib2milp.search.heuristics.follow import Follow
from qplib2milp.search.heuristics.polish import Polish
from qplib2milp.search.lp import Lp, run
from qplib2milp.search.session import Session
from qplib2milp.search.task import Lane
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats, Linear, floats
from qplib2milp.support.tolerances import SLIVER

_CLOSED = 2e-5  # a gap that needs no more pieces
_ROUNDS, _SMALL = 40, 40_000  # the most MILPs on the way, and the most nonzeros of one
_THIN = 10 * SLIVER
_COPIES = 150  # of partners, for each piece that -n asks for
_TANGENTS = 1000  # of all squares, for each such piece
_QUICK = {  # no limit counts the work of sub-MIPs and of strong branching
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")},
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
}


class Learner:
    """``proved`` is the tree's bound on the cost, where the relaxation holds it as its last row."""

    def __init__(self, session: Session, structure: Structure, steps: int, narrowing: bool) -> None:
        self._session, self._incumbent = session, session.incumbent
        self._steps, self._narrowing = steps, narrowing
        self.prover = Prover(structure, session.incumbent, 0)
        self.breaks = Breaks(self.prover)
        self.proved: float | None = None
        self._point: Floats | None = None  # the first LP's
        self._search = Lane(session, [Polish, Follow])

    def relaxation(self) -> Lp | None:
        """None if it is unbounded."""
        whole, prover, tree = budget.current(), self.prover, None
        with whole.share(0.5).use():
            dense = prover.cut_lp() and len(prover.triangles) > 0
        self._narrow(0.05 if dense else 0.3)  # LPs with triangles are slow
        if "Unbounded" in (status := prover.solve_lp()):
            return None
        self._point = self._incumbent.hints[-1] if status == "Optimal" else None
        if status == "Optimal" and self._narrowing and prover.suits_a_tree:
            with whole.share(0.4 if prover.few_integers else 0.1).use():
                self._grow(tree := Tree(prover))
            prover.model = prover.model.within(*tree.hull())
            self._narrow(0.1)
            prover.solve_lp()
        if prover.squares:
            most = _TANGENTS * self._steps // len(prover.squares)
            best, pieces = self._incumbent.point, int(np.clip(most, 2, 8 * self._steps))
            prover.add_rows(*spread(prover.squares, pieces, best and best.x))
        if status == "Infeasible" or self._closed(prover.bound):
            return self.breaks.relaxation()
        if tree is None:
            return self._split()[0]
        with whole.share(0.2 if prover.few_integers else 0.6).use():
            lp, by_milp = self._split()
        if self._closed(by_milp) or tree.bound <= by_milp:
            return lp
        self._grow(tree)
        if tree.bound == np.inf:  # there is no point, which the solver can find out
            return lp
        self.proved, used = tree.bound - prover.margin(tree.bound), np.flatnonzero(lp.cost)
        return lp.with_rows(floats([self.proved]), Linear.of(0, used, lp.cost[used]))

    def _closed(self, bound: float) -> bool:
        return self.prover.cutoff - bound <= _CLOSED * abs(self._incumbent.cost) < np.inf

    def _narrow(self, share: float) -> None:
        with budget.current().share(share).use() as part:
            while self._narrowing and narrow(self.prover, self._incumbent.point) and not part.over:
                pass

    def _follow(self) -> None:
        """Descend from the relaxations' last points. A much better point narrows the ranges."""
        prover, hints = self.prover, self._incumbent.hints
        while len(hints) > 3:
            hints.popleft()
        with budget.current().share(0.1).use():
            drive(self._session, [self._search])
        gain = prover.against - prover.cutoff if prover.cutoff < np.inf else 0.0
        if gain > 0.1 * max(prover.cutoff - prover.bound, 0):
            self._narrow(0.1)
        prover.touch()

    def _grow(self, tree: Tree) -> None:
        while tree.open and not self._closed(max(tree.bound, self.prover.bound)):
            tree.grow(8)
            if budget.current().over:
                break
            if tree.nodes.bit_count() == 1:
                self._follow()

    def _split(self) -> tuple[Lp, float]:
        """The MILP to write, and the best bound of those on the way."""
        whole, breaks, prover, bound = budget.current(), self.breaks, self.prover, self.prover.bound
        point, seconds = None, whole.seconds_left
        for _ in range(_ROUNDS):
            if len((lp := breaks.relaxation()).matrix.value) > _SMALL or whole.over:
                break
            distance = prover.cutoff - bound
            gap = max(0.05 * distance if distance < np.inf else 0.01 * abs(bound), 0)
            room = whole.left / whole.work, whole.seconds_left / seconds
            solved, reached, point = _solved(lp, mip_abs_gap=gap if gap < np.inf else 0.0)
            if reached == np.inf:  # which may be HiGHS's error
                return lp, bound
            bound = max(bound, reached)
            if self._closed(reached):
                return lp, bound
            if point is not None:
                prover.hint(point)
                self._follow()
            if not solved:
                if np.nanmin(room) < 0.6:
                    break  # for want of what the earlier ones took
                if point is not None and lp.cost @ point < prover.cutoff - 0.3 * distance:
                    breaks.split(point)  # it is hard enough, but that point is far too good
                return breaks.relaxation(), bound
            if point is None or not (breaks.split(point) or reached > prover.cutoff - distance):
                return breaks.relaxation(), bound
        if (point := self._point if point is None else point) is not None:
            breaks.split(point)
        breaks.halve(_COPIES * self._steps)
        return breaks.relaxation(), bound


def _solved(lp: Lp, **options: float) -> tuple[bool, float, Floats | None]:
    """Whether HiGHS finishes within the budget, its bound, and its point."""
    solver, allowed = lp.load(mip_rel_gap=_CLOSED / 2, **_QUICK, **options), budget.current()
    left, before, work = allowed.left, allowed.spent, 0

    def count(event: Any) -> None:
        """HiGHS asks after each node and each round of cuts, whatever the machine's speed."""
        nonlocal work
        work += 12 * (len(lp.matrix.value) + 1000)
        event.interrupt(work > left)

    solver.cbMipInterrupt += count
    status, info = run(solver), solver.getInfo()
    allowed.spend(max(before + work - allowed.spent, 0))
    bound = {"Optimal": info.objective_function_value, "Infeasible": np.inf}.get(status, -np.inf)
    if lp.integer.any() and status in ("Optimal", "Interrupt", "TimeLimit") and info.valid:
        bound = info.mip_dual_bound
    point = floats(solver.getSolution().col_value) if info.primal_solution_status == 2 else None
    return status == "Optimal", bound, point


def looks_empty(lp: Lp) -> bool:
    """Whether HiGHS says so at once. Thin ranges and large numbers can make it do that wrongly."""
    size = np.maximum(np.minimum(abs(lp.lower), abs(lp.upper)), 1)
    thin = (lp.lower < lp.upper) & (lp.upper - lp.lower < _THIN * size)
    if not (thin.any() or _wild(lp).any()) or len(lp.matrix.value) > _SMALL:
        return False
    with budget.Budget(work=budget.SECOND / 2).use():  # whatever is left
        return _solved(lp, mip_max_nodes=1, mip_max_improving_sols=1)[1] == np.inf


def tamed(lp: Lp, added: slice) -> Lp:
    """Without those of the ``added`` inequalities whose numbers are large or far apart."""
    dropped = np.zeros(len(lp.lhs), dtype=bool)
    dropped[added] = _wild(lp)[added]
    return replace(
        lp, lhs=np.where(dropped, -np.inf, lp.lhs), rhs=np.where(dropped, np.inf, lp.rhs)
    )


def _wild(lp: Lp) -> Bools:
    most, least = np.zeros(len(lp.lhs)), np.full(len(lp.lhs), np.inf)
    np.maximum.at(most, lp.matrix.row, abs(lp.matrix.value))
    np.minimum.at(least, lp.matrix.row, abs(lp.matrix.value))
    large = (most > 1e5 * least) | (np.minimum(abs(lp.lhs), abs(lp.rhs)) > 1e6)
    return np.asarray(large & (lp.lhs < lp.rhs))
