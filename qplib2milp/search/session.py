"""One search: what it is asked for, and the facts that its tasks have established."""

import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Literal, overload

import numpy as np

from qplib2milp.model.milp import Kind, Milp
from qplib2milp.model.options import ModelOptions
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate import Prepared, Reformulation, make_plan, reformulate
from qplib2milp.reformulate.chain import Chain
from qplib2milp.search.effort import Effort
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.solvers import Outcome, SolverSettings, run_solver
from qplib2milp.support import budget
from qplib2milp.support.limits import Limits
from qplib2milp.support.sparse import Floats
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import DEFAULT_TOLERANCE, evaluate

_LARGE = 40_000  # nonzeros, with ten for a product


@dataclass(frozen=True, kw_only=True)
class Goals:
    best: bool = False
    polish: bool = False
    bound: bool = False
    target_gap: float | None = None
    fall_back: bool = False  # on an anchor, where the grid has no point
    until_dry: bool = False  # stop once the point no longer improves, whatever the gap
    tolerance: float = DEFAULT_TOLERANCE
    progress: Callable[[str], None] | None = None
    without: Collection[str] = ()  # the names of tasks that are switched off


@dataclass(eq=False)
class Session:
    """Its points, objectives and bounds are those of ``prepared.quadratic``."""

    prepared: Prepared
    goals: Goals = field(default_factory=Goals)
    settings: SolverSettings = field(default_factory=SolverSettings)
    options: ModelOptions = field(default_factory=ModelOptions)
    limits: Limits = field(default_factory=Limits)
    chosen: str | None = None  # the solver, if the user named it

    def __post_init__(self) -> None:
        self.began, self.seed = time.monotonic(), self.settings.seed or 0
        self.target = self.goals.target_gap or self.settings.gap
        self.effort = Effort(side_by_side=self.goals.best)
        self.incumbent = Incumbent(self.prepared.quadratic.sign, self.goals.tolerance, self._heard)
        self.incumbent.proved = self._proved
        self.listeners: list[Callable[[Floats], None]] = []  # of each better point
        self.stop = threading.Event()  # ends the solvers' processes
        self.crowded = False  # long tasks must take turns on a core
        self.made: Reformulation | None = None  # the MILP that the options ask for
        self.start: Candidate | None = None  # the user's
        self.seek_start: bool | None = None  # None leaves it to the plan
        self.running: tuple[Kind | None, dict[str, float]] = None, {}  # a MILP, and its log's news
        # The facts
        self.grid: Literal["optimal", "feasible", "no_point", "empty"] | None = None  # of ``made``
        self.infeasible = False  # by our own proof
        self.relaxation_unbounded = self.unbounded = self.interrupted = False
        self.milp_objective: float | None = None
        self.anchor_objective: float | None = None
        self.lp_bound: float | None = None
        self.floor = -inf  # a cost that no point is likely to beat, though that is not proved
        self.nodes: list[int | None] = []  # of each solver's tree
        self.tasks: dict[str, dict[str, float]] = {}
        self.failures: list[Exception] = []
        self.notes: list[str] = []
        self._lock, self._solves = threading.Lock(), 0

    @cached_property
    def structure(self) -> Structure:
        """Where points are looked for. Bounds must hold on the poles of quotients too."""
        return self.prepared.off_poles().lift().result

    @cached_property
    def integers(self) -> int:
        return int(self.prepared.quadratic.integer.sum())

    @property
    def whole(self) -> bool:
        return self.integers > 0

    @cached_property
    def pooled(self) -> bool:
        """Whether it has products, and all are in pools."""
        pooled = sum(len(pool.products) for pool in self.structure.pools)
        return (
            pooled == len(self.structure.products.result) > 0 and not self.prepared.quadratic.curves
        )

    @property
    def large(self) -> bool:
        """Whether it is a network on which only the heuristics for pools are fast enough."""
        size = len(self.structure.problem.linear.value) + 10 * len(self.structure.products.result)
        return self.pooled and not self.whole and size > _LARGE

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        return budget.current().seconds_left

    @property
    def turn(self) -> float:
        """The seconds for a task that could run for ever. On a shared core they grow each time."""
        return max(self.elapsed, 2) if self.crowded else inf

    @property
    def dry(self) -> bool:
        """Whether the point has gone without a gain for longer than it took to its last."""
        last = self.incumbent.gained_at - self.began
        return self.incumbent.point is not None and self.elapsed > 5 + 2 * last

    @property
    def closed(self) -> bool:
        return (gap := self.incumbent.gap) is not None and gap <= self.target

    @property
    def done(self) -> bool:
        ended = self.infeasible or self.unbounded or self.interrupted
        return ended or (self.goals.best and self.closed) or (self.goals.until_dry and self.dry)

    @overload
    def stated(self, objective: float) -> float: ...
    @overload
    def stated(self, objective: None) -> None: ...
    def stated(self, objective: float | None) -> float | None:
        """An objective or a bound in the user's units."""
        return None if objective is None else objective / self.prepared.rewriting.factor

    def _proved(self, bound: float) -> None:
        self.effort.bounds.append((self.effort.now, self.stated(bound)))

    def _heard(self, point: Candidate) -> None:
        self.effort.points.append((self.effort.now, self.stated(point.objective)))
        for listener in self.listeners:
            listener(point.x)

    def note(self, chain: Chain) -> None:
        """A result is in the user's units, so how they were scaled is no news."""
        self.notes += [note.text for note in chain.notes if note.code != "scaled"]

    def record(self, task: str, seconds: float, gained: bool) -> None:
        with self._lock:
            counts = self.tasks.setdefault(task, {"calls": 0, "seconds": 0.0, "gains": 0})
            for key, more in zip(counts, (1, seconds, int(gained)), strict=True):
                counts[key] += more
        self.effort.worked()

    def convert(self, options: ModelOptions) -> Reformulation:
        with self.effort.paused():
            made = reformulate(self.prepared, make_plan(options, self.limits))
        self.note(made.chain)
        if (anchor := made.plan.anchor) and anchor.x is not None:
            self.anchor_objective = anchor.objective
            self.incumbent.offer(evaluate(self.prepared.quadratic, anchor.x))
        return made

    def convert_relaxed(self) -> Reformulation:
        return self.convert(relaxed(self.options))

    def solve(self, milp: Milp, start: Floats | None = None, good: bool = False) -> Outcome:
        """By the user's solver, within the current budget. "Unbounded" comes with a point."""
        outcome = self._run(milp, start, good)
        if "unbounded" not in outcome.status:
            return outcome
        # Solvers say so for an unbounded LP, even where the MILP has no point at all.
        again = self._run(replace(milp, cost=np.zeros(len(milp.cost))), None, False)
        outcome = replace(outcome, values=None, objective=None)
        if again.values is not None:
            return replace(outcome, status="unbounded")
        return replace(outcome, status="infeasible" if "infeasible" in again.status else "no_point")

    def _run(self, milp: Milp, start: Floats | None, good: bool) -> Outcome:
        self._solves += 1
        keep = self.settings.keep
        if keep is not None and self._solves > 1:
            keep = Path(keep, f"{self._solves}-{milp.kind}")
        settings = replace(self.solver_settings(), keep=keep, good_start=good)
        logged: dict[str, float] = {}
        self.running = milp.kind, logged
        watched = logged if self.goals.progress is not None and milp.cost.any() else None
        try:
            with self.effort.paused():
                outcome = run_solver(milp, settings, start, stop=self.stop, logged=watched)
        finally:
            self.running = None, {}
        self.effort.solved(milp.kind, outcome.status, self.stated(outcome.bound), outcome.seconds)
        self.count(outcome)
        return outcome

    def solver_settings(self) -> SolverSettings:
        """With the time that the current budget has left."""
        return replace(self.settings, time_limit=None if self.left == inf else self.left)

    def count(self, outcome: Outcome) -> None:
        self.interrupted |= outcome.interrupted
        self.nodes.append(outcome.nodes)


def relaxed(options: ModelOptions) -> ModelOptions:
    if make_plan(options, Limits(max_bits=64)).shares is not None:
        options = replace(options, model="tight", shares=None)
    return replace(options, relax=True, anchor=None)
