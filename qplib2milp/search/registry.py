"""The table of tasks, and the choice that each way to solve makes from it."""

from math import inf

from qplib2milp.search.bounding.branching import BranchAndBound
from qplib2milp.search.bounding.global_solver import GlobalSolver, global_solver
from qplib2milp.search.bounding.infeasibility import InfeasibilityProof
from qplib2milp.search.bounding.lp_bound import LpBound
from qplib2milp.search.bounding.mccormick import McCormickBound
from qplib2milp.search.bounding.obbt import CutoffObbt
from qplib2milp.search.bounding.partition import Partition
from qplib2milp.search.bounding.relaxation import GridRelaxation
from qplib2milp.search.heuristics.cover_lns import CoverLns
from qplib2milp.search.heuristics.flip import Flip
from qplib2milp.search.heuristics.follow import Follow
from qplib2milp.search.heuristics.guided_lns import GuidedLns
from qplib2milp.search.heuristics.multistart import Multistart
from qplib2milp.search.heuristics.newton_start import NewtonStart
from qplib2milp.search.heuristics.polish import Polish
from qplib2milp.search.heuristics.pool_lns import PoolLns
from qplib2milp.search.heuristics.relaxed_lns import RelaxedLns
from qplib2milp.search.heuristics.relaxed_start import RelaxedStart
from qplib2milp.search.heuristics.restriction import AnchoredRestriction, GridRestriction
from qplib2milp.search.heuristics.rounding import Rounding
from qplib2milp.search.heuristics.sampling import Sampling
from qplib2milp.search.heuristics.shake import Shake
from qplib2milp.search.heuristics.tangent_lns import TangentLns
from qplib2milp.search.session import Session
from qplib2milp.search.task import Lane, Task
from qplib2milp.support.system import cores

HEURISTICS: list[type[Task]] = [
    NewtonStart,
    PoolLns,
    RelaxedStart,
    RelaxedLns,
    GuidedLns,
    TangentLns,
    CoverLns,
    Flip,
    Rounding,
    Sampling,
    Multistart,
    Shake,
]
PROVERS: list[type[Task]] = [McCormickBound, CutoffObbt, BranchAndBound, Partition]

SEARCH_SECONDS = 10.0
"""The most that the search for an anchor or a repair takes, unless a time limit says otherwise."""

_LONG = 8.0  # the patience of a search that the user waits for, against that for an anchor
_MOST_THREADS = 4  # unless the user asks: Python's lock lets more of them gain little


def for_best(session: Session, threads: int | None) -> tuple[list[Lane], int]:
    """The lanes of ``--best``, and the number of threads for them."""
    partner, head_start = global_solver(session), min(1, session.left / 10) + session.elapsed
    endless = 2 + bool(partner) + (session.made is not None)
    usable = threads or min(cores(), _MOST_THREADS)
    session.crowded = (threads := threads or max(usable, endless)) < endless

    def settled(_: Lane) -> bool:
        """Bounds gain from a good point, so the search has its first chance alone."""
        begun = session.incumbent.point and sum(task.calls for task in search.tasks) > 6
        return bool(begun or session.elapsed > head_start or search.at_rest)

    def proving(lane: Lane) -> bool:
        """On a large network points gain far more, for as long as they gain at all."""
        waits = session.large and not (session.dry or search.at_rest)
        return not lane.seconds or (settled(lane) and not waits)

    def searching(lane: Lane) -> bool:
        """A dry search leaves most of a shared core to the others."""
        last = session.incumbent.gained_at - session.began
        busy = sum(lane.running for lane in lanes) >= usable
        shared = session.dry and (busy or threads == 1)
        return not shared or lane.seconds < last + (session.elapsed - last) / 3

    def spare(lane: Lane) -> bool:
        first = session.large and session.incumbent.point is None
        return settled(lane) and not first and sum(lane.running for lane in lanes) < usable

    patience = _LONG if session.left == inf else inf
    search = Lane(session, [Polish, Follow, *HEURISTICS], searching, patience=patience)
    lanes = [
        search,
        Lane(session, PROVERS, proving, structure=session.prepared.lift().result),
        Lane(session, [InfeasibilityProof, GridRestriction]),
        Lane(session, [GlobalSolver] if partner else [], settled),
        *(Lane(session, HEURISTICS, spare, patience=patience, seed=k) for k in range(1, usable)),
    ]
    return lanes, threads


def for_points(session: Session, threads: int | None) -> tuple[list[Lane], int]:
    """The lanes of ``--best`` where a bound had to be assumed, so that nothing can be proved."""
    threads = threads or min(cores(), _MOST_THREADS)
    lanes = [Lane(session, HEURISTICS, patience=_LONG, seed=k) for k in range(1, threads)]
    return [Lane(session, [Polish, Follow, *HEURISTICS], patience=_LONG), *lanes], threads


def for_model(session: Session, threads: int | None) -> tuple[list[Lane], int]:
    """The lanes that solve ``session.made``, with what ``--polish`` and ``--bound`` add."""
    goals, left = session.goals, session.left
    session.crowded = threads == 1
    alone = session.options.relax
    milp = Lane(session, [GridRelaxation if alone else GridRestriction])
    lanes = [Lane(session, [LpBound]), Lane(session, [InfeasibilityProof]), milp]

    def searching(lane: Lane) -> bool:
        if goals.polish and left < inf:
            # A MILP that is done within the first seconds gives the same answer every time.
            begun = session.grid is not None or left - session.left > min(2, left / 20)
            end = left / (2 if goals.bound else 15)
            return begun and session.grid != "optimal" and session.left > end
        late = session.grid is None and session.left < min(left / 2, SEARCH_SECONDS)
        wanted = goals.fall_back and (late or session.grid in ("no_point", "empty"))
        return wanted and lane.seconds < SEARCH_SECONDS

    search = Lane(
        session, [] if alone else HEURISTICS, searching, patience=_LONG if goals.polish else 1
    )
    rest: list[type[Task]] = [AnchoredRestriction]
    rest += [Polish] * goals.polish + [GridRelaxation] * (goals.bound and not alone)
    lanes += [search, Lane(session, rest, lambda _: milp.at_rest and search.at_rest)]
    return lanes, 1 if session.crowded else 2
