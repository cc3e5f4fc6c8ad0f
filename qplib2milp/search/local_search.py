"""The search without a solver or a proof: for an anchor, and to polish a user's point."""

from math import inf
from weakref import WeakKeyDictionary

from qplib2milp.model.problem import Problem
from qplib2milp.reformulate import Prepared
from qplib2milp.search.driver import drive
from qplib2milp.search.heuristics.polish import Polish
from qplib2milp.search.heuristics.root_start import RootStart
from qplib2milp.search.registry import HEURISTICS
from qplib2milp.search.repair import repaired_point
from qplib2milp.search.session import Goals, Session
from qplib2milp.search.task import Lane
from qplib2milp.solvers import SolverSettings
from qplib2milp.support import budget
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate

_POLISH_SECONDS = 60.0
_WORK = 20 * budget.SECOND
_FOR_A_FIRST = 1.5  # times that work, for as long as there is no point
_FOUND = WeakKeyDictionary[Prepared, dict[tuple[int, float | None], Candidate | None]]()


def first_point(
    prepared: Prepared, seed: int = 0, seconds: float | None = None
) -> Candidate | None:
    """The same point for the same seed on any machine, since work is counted and not timed.

    Only a caller's deadline can end it sooner. ``seconds`` sets one, and lifts the limit on work.
    """
    known = _FOUND.setdefault(prepared, {})
    if (seed, seconds) not in known:
        session, allowed = Session(prepared, settings=SolverSettings(seed=seed)), budget.current()
        with allowed.share(seconds=seconds or inf).use() as whole:
            patience = max(_patience(prepared.quadratic), (seconds or 0) / 4)
            work = _work(prepared.quadratic) if seconds is None else inf

            def going(_: Lane) -> bool:
                cost = session.incumbent.cost
                return cost == inf or (
                    whole.spent < work and cost - 1e-7 * abs(cost) > session.floor
                )

            with whole.share(0.9, work=_FOR_A_FIRST * work).use():
                drive(session, [Lane(session, [*HEURISTICS, RootStart], going, patience=patience)])
            with whole.share(work=_WORK / 12).use():
                drive(session, [Lane(session, [Polish])])
        known[seed, seconds] = session.incumbent.point
    return known[seed, seconds]


def _work(problem: Problem) -> float:
    size = len(problem.linear.row) + 3 * len(problem.quadratic.row) + 10 * len(problem.curves)
    return min(budget.SECOND * (1 + size / 150), _WORK)


def _patience(problem: Problem) -> float:
    """Good integers take many more steps to find than good flows do."""
    return min(1 + int(problem.integer.sum()) / 12, 8)


def polished(prepared: Prepared, x: Floats, tolerance: float) -> Floats | None:
    """A user's point, repaired and improved; or None if no feasible point is found near it."""
    prepared.lift()
    session = Session(prepared, Goals(tolerance=tolerance))
    with budget.current().share(seconds=_POLISH_SECONDS).use():
        session.incumbent.offer(repaired_point(prepared, x, tolerance))
        drive(session, [Lane(session, [Polish])])
    return session.incumbent.point and prepared.rewriting.back(session.incumbent.point.x)
