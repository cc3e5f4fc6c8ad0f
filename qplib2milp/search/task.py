"""A task is one way to a better point or bound. A lane holds tasks that take turns on one core."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from math import inf
from typing import Any, ClassVar, TypeVar, cast

from qplib2milp.model.structure import Structure
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.search.session import Session
from qplib2milp.support import budget
from qplib2milp.support.errors import Error

_State = TypeVar("_State")

_PATIENCE = 25, 2 * budget.SECOND  # steps and work without a gain, after which a lane is stale
_FAVOUR = 10  # further shares for the task that gains most for its work


class Task(ABC):
    """A subclass has a name and a ``step``, and is listed in ``registry``.

    A step offers what it finds to ``incumbent``, and ends soon after ``budget.current()`` does.
    """

    name: ClassVar[str]
    debt = 0.0  # the work that it has had, over its share and its success
    claim = 0.0  # the last step's progress that the incumbent does not show, as a share of the cost

    def __init__(self, lane: "Lane") -> None:
        self.lane, self.session, self.incumbent = lane, lane.session, lane.session.incumbent
        self.calls = 0
        self.gain = self.work = 0.0  # of late

    @property
    def rate(self) -> float:
        return self.gain / (self.work + budget.SECOND / 10)

    def share(self) -> float:
        """Of its lane's work, against the others'. A task with an infinite one goes first."""
        return 1

    def ready(self) -> bool:
        """Whether a step is worth taking now. This is asked often, so it must cost nothing."""
        return not self.calls

    @abstractmethod
    def step(self) -> None: ...


class Lane:
    """Its choices depend on counted work, and not on the clock.

    It runs only ``when`` that allows. ``patience`` multiplies how long it takes to go ``stale``.
    """

    def __init__(
        self,
        session: Session,
        kinds: Iterable[type[Task]],
        when: Callable[["Lane"], bool] = lambda _: True,
        *,
        patience: float = inf,
        seed: int = 0,
        structure: Structure | None = None,
    ) -> None:
        self.session, self._when, self._patience = session, when, patience
        self.seed, self._structure = session.seed + seed, structure or session.structure
        self.running, self.seconds = False, 0.0
        self._idle_steps = self._idle_work = self._work = 0.0
        self._shared: dict[Any, Any] = {}
        self.tasks = [kind(self) for kind in kinds if kind.name not in session.goals.without]

    def shared(self, kind: Callable[[Structure, Incumbent, int], _State]) -> _State:
        """The one object of this kind that the lane's tasks have in common."""
        if kind not in self._shared:
            self._shared[kind] = kind(self._structure, self.session.incumbent, self.seed)
        return cast(_State, self._shared[kind])

    @property
    def stale(self) -> bool:
        more = self._patience * (1 if self.session.incumbent.point else 20)
        steps, work = (more * each for each in _PATIENCE)
        return self._idle_steps > steps or (self._idle_steps > 4 and self._idle_work > work)

    @property
    def at_rest(self) -> bool:
        return not self.running and self.next() is None

    def next(self) -> Task | None:
        ready = [task for task in self.tasks if task.ready()] if self._when(self) else []
        return min(ready, key=lambda task: task.debt, default=None)

    def run(self, task: Task) -> None:
        """One step. A task whose solver or files fail is dropped, and the others go on."""
        session, me = self.session, threading.get_ident()
        began, before = time.monotonic(), session.incumbent.gains[me]
        task.calls, cost = task.calls + 1, session.incumbent.cost
        with budget.current().share().use() as own:
            try:
                task.step()
            except (Error, OSError) as error:
                session.failures.append(error)
                self.tasks.remove(task)
        seconds, gained = time.monotonic() - began, session.incumbent.gains[me] > before
        session.record(task.name, seconds, gained)
        self.seconds += seconds
        self._charge(task, own.spent + 1000, _progress(cost, session.incumbent.cost) * gained)
        if gained:
            self._idle_steps = self._idle_work = 0.0
        else:
            # Among many integers, a move that fails at once says little about the next.
            least = max(6 / max(session.integers, 1), 0.2)
            self._idle_steps += min(least + 20 * own.spent / budget.SECOND, 1)
            self._idle_work += own.spent

    def _charge(self, task: Task, work: float, gain: float) -> None:
        """Work goes to the tasks that have gained most for theirs of late."""
        self._work += work
        kept = 1 / (1 + work / (budget.SECOND + self._work / 4))
        for each in self.tasks:
            each.gain, each.work = kept * each.gain, kept * each.work
        task.gain += max(gain, task.claim) ** 0.5
        task.work += work
        best = max((each.rate for each in self.tasks if each.ready()), default=0)
        success = min(task.rate / best, 1) if best else 0
        task.debt += work / task.share() / (1 + _FAVOUR * success)


def _progress(before: float, after: float) -> float:
    """As a share of the cost. A first point counts as a large gain, and a bound as a small one."""
    if before == inf:
        return 0.05
    return max((before - after) / (max(abs(before), abs(after)) or 1), 1e-4)
