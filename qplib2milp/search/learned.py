"""The relaxation that the prover reaches within a budget of counted work, as a MILP to write.

Its ranges hold only for points at least as good as one that the search found. So it keeps the
optimum, but not every feasible point.
"""

from dataclasses import dataclass, replace

import numpy as np

from qplib2milp.detect.convexity import convex_parts
from qplib2milp.detect.select import select
from qplib2milp.model.milp import Kind, Milp
from qplib2milp.model.selection import Transposition
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate import Plan, Prepared, Reformulation, reformulate
from qplib2milp.reformulate.builder import texts
from qplib2milp.reformulate.chain import Chain, Note
from qplib2milp.reformulate.portable import portable
from qplib2milp.reformulate.route import Route
from qplib2milp.reformulate.scaling.step import header_lines
from qplib2milp.reformulate.scaling.unheld import held
from qplib2milp.reformulate.steps.discretize import Discretize
from qplib2milp.search.bounding.learner import Learner, looks_empty, tamed
from qplib2milp.search.local_search import first_point
from qplib2milp.search.lp import Lp
from qplib2milp.search.session import Session
from qplib2milp.support import budget
from qplib2milp.support.names import legal_names, prefix
from qplib2milp.support.progress import stage
from qplib2milp.support.sparse import Ints, Linear, ints
from qplib2milp.verification.candidate import Candidate

_FAMILY = "relax"
_WORK = 14 * budget.SECOND
_SEARCH = {"fraction": 0.25, "work": 3.0 * budget.SECOND}
_SEED = 1  # not the anchor's, whose longer search is remembered


@dataclass(frozen=True, eq=False)
class Learned(Discretize):
    ends: dict[int, list[float]]  # of the pieces of each factor
    point: Candidate | None  # the one that its ranges were narrowed against

    @property
    def kind(self) -> Kind:
        return "relaxation"

    @property
    def notes(self) -> tuple[Note, ...]:
        return (Note("weakened", self.weakened),) if self.weakened else ()


def reformulated(prepared: Prepared, plan: Plan, seconds: float | None = None) -> Reformulation:
    """As ``reformulate``, for any plan. ``seconds`` are for the search."""
    if not plan.learns or _is_exact(prepared.lift().result):
        return reformulate(prepared, plan)
    stage("looking for a point to narrow the ranges against")
    lift, incumbent = prepared.lift(), (session := Session(prepared)).incumbent
    with budget.current().share(**({} if seconds else _SEARCH)).use():
        incumbent.offer(first_point(prepared, _SEED, seconds))
    stage("refining the relaxation")
    for narrowing in (True, False):
        with budget.current().share(work=_WORK).use():
            learner = Learner(session, lift.result, 2 ** min(plan.bits - 1, 9), narrowing)
            lp = learner.relaxation()
        if lp is None or not looks_empty(lp):
            break
        added = slice(len(lift.result.rows.lhs), len(lp.lhs) - (learner.proved is not None))
        if not looks_empty(tame := tamed(lp, added)):
            lp = tame
            break
        if incumbent.point is None:
            break
    if lp is None:  # which says what bound is missing
        return reformulate(prepared, plan)
    cutoff = "none, as no point was found"
    if incumbent.point is not None:
        objective = prepared.problem.objective(prepared.rewriting.back(incumbent.point.x)) + 0.0
        cutoff = f"{objective!r}, the objective of a feasible point; worse points may be cut off"
    header = (
        f"Instance: {prepared.problem.name}",
        f"Options: {plan.flags}",
        "Kind: relaxation (it keeps an optimum of the instance, so its own is a bound on that)",
        str(Route(prepared.quadratic.units is not None, None, False, None)),
        *header_lines(prepared.quadratic),
    )
    if learner.proved is not None:
        proved = learner.prover.objective(learner.proved) / prepared.rewriting.factor
        header += (f"Proved: {proved!r}, by branching on ranges; the last row holds it as a bound",)
    header += (f"Cutoff: {cutoff}",)
    structure = lift.result
    plan.limits.check("max_nonzeros", len(lp.matrix.value), structure.problem.origin.file)
    milp, kept = _named(lp, structure, tuple(ascii(line)[1:-1][:200] for line in header))
    milp, weakened = held(milp, structure.problem)
    bare = replace(structure, products=structure.products.take(ints([])), pools=())
    none = np.zeros(len(structure.columns), dtype=bool)
    selection = select(Transposition(bare, ()), none, ints(none))
    selection = replace(
        selection, structure=structure, pools=tuple((p, "sb") for p in structure.pools)
    )
    learned = learner.breaks.ends(), incumbent.point
    step = Learned(portable(milp), selection, plan, kept, weakened, *learned)
    return Reformulation(prepared, Chain((lift, step)))


def _is_exact(structure: Structure) -> bool:
    """Whether each product has an integer factor, or a fixed one, and needs no tangents."""
    columns, (_, x, y) = structure.columns, structure.products
    whole = columns.integer | (columns.lower == columns.upper)
    dense = any(part.is_dense for part in convex_parts(structure.problem))
    return bool((whole[x] | whole[y]).all()) and not (structure.problem.curves or dense)


def _named(lp: Lp, structure: Structure, header: tuple[str, ...]) -> tuple[Milp, Ints]:
    """The MILP, and the structure's columns that it begins with.

    An added column is named after the first of the structure's that shares a row with it.
    """
    problem, columns, size = structure.problem, structure.columns, len(structure.columns)
    sided = np.isfinite(lp.lhs) | np.isfinite(lp.rhs)
    row, column, value = lp.matrix.take(sided[lp.matrix.row])
    leader = np.full(len(lp.lhs), size)
    np.minimum.at(leader, row, column)
    owner = np.full(len(lp.cost), size)
    np.minimum.at(owner, column, leader[row])
    used = (np.arange(len(lp.cost)) < len(problem.variables)) | (lp.cost != 0)
    used[column] = True
    names = list(columns.names)
    for j in range(size, len(lp.cost)):
        role = prefix(_FAMILY, "piece" if lp.integer[j] else "part")
        names.append(f"{role}{j - size + 1}({columns.subjects[owner[j] % size]})")
    rows = legal_names(problem.rows, len((problem.written or problem).rows))
    own = int(sided[: len(rows)].sum())
    rows += [prefix(_FAMILY, f"row{i + 1}") for i in range(len(lp.lhs) - len(rows))]
    one = [1.0] * (problem.constant != 0)
    families = ("original", own), (_FAMILY, int(sided.sum()) - own)
    milp = Milp(
        name=problem.name,
        sense=problem.sense,
        kind="relaxation",
        header=header,
        columns=np.r_[texts(names)[used], texts([prefix("constant", "one")] * len(one))],
        cost=np.r_[problem.sign * lp.cost[used], [problem.constant] * len(one)] + 0.0,
        lower=np.r_[lp.lower[used], one],
        upper=np.r_[lp.upper[used], one],
        integer=np.pad(lp.integer[used], (0, len(one))),
        rows=texts(rows)[sided],
        lhs=lp.lhs[sided] + 0.0,
        rhs=lp.rhs[sided] + 0.0,
        matrix=Linear(np.cumsum(sided)[row] - 1, np.cumsum(used)[column] - 1, value),
        families=tuple(family for family in families if family[1]),
    )
    return milp, np.flatnonzero(used[:size])
