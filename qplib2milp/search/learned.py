"""The relaxation that the prover reaches within a budget of counted work, as a MILP to write.

Its ranges hold only for points at least as good as one that the search found. So it keeps the
optimum, but not every feasible point.
"""

from dataclasses import dataclass, replace

import numpy as np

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
from qplib2milp.search.bounding.convex import spread
from qplib2milp.search.bounding.obbt import narrow
from qplib2milp.search.bounding.pieces import Breaks
from qplib2milp.search.bounding.prover import Prover
from qplib2milp.search.incumbent import Incumbent
from qplib2milp.search.local_search import first_point
from qplib2milp.search.lp import Lp, run
from qplib2milp.support import budget
from qplib2milp.support.names import legal_names, prefix
from qplib2milp.support.progress import stage
from qplib2milp.support.sparse import Ints, Linear, floats, ints
from qplib2milp.support.tolerances import SLIVER
from qplib2milp.verification.candidate import Candidate
from qplib2milp.verification.check import DEFAULT_TOLERANCE

_FAMILY = "relax"
_WORK = 12 * budget.SECOND
_CLOSED = 2e-5  # a gap that needs no more pieces
_NODES, _SMALL = 300, 40_000  # for a MILP on the way, and its most nonzeros
_ROUNDS, _THOROUGH = 40, 8  # the most such MILPs, and how many of them may use sub-MIPs
_THIN = 10 * SLIVER
_COPIES = 150  # of partners, for each piece that -n asks for
_TANGENTS = 1000  # of all squares, for each such piece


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
    lift, best = prepared.lift(), first_point(prepared, 0, seconds)
    incumbent = Incumbent(prepared.quadratic.sign, DEFAULT_TOLERANCE)
    incumbent.offer(best)
    stage("refining the relaxation")
    steps = 2 ** min(plan.bits - 1, 9)
    for narrowing in (True, False):
        with budget.current().share(work=_WORK).use():
            breaks = Breaks(Prover(lift.result, incumbent, 0))
            lp = _refined(breaks, incumbent, steps, narrowing=narrowing)
        if lp is None or incumbent.point is None or not (narrowing and _misleads(lp)):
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
        f"Cutoff: {cutoff}",
    )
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
    step = Learned(portable(milp), selection, plan, kept, weakened, breaks.ends(), incumbent.point)
    return Reformulation(prepared, Chain((lift, step)))


def _is_exact(structure: Structure) -> bool:
    """Whether each product has an integer factor, or a fixed one."""
    columns, (_, x, y) = structure.columns, structure.products
    whole = columns.integer | (columns.lower == columns.upper)
    return bool((whole[x] | whole[y]).all()) and not structure.problem.curves


def _refined(breaks: Breaks, incumbent: Incumbent, steps: int, *, narrowing: bool) -> Lp | None:
    """None if it is unbounded."""
    whole, prover, best = budget.current(), breaks.prover, incumbent.point

    def closed(bound: float) -> bool:
        return prover.cutoff - bound <= _CLOSED * abs(incumbent.cost) < np.inf

    with whole.share(0.5).use():
        dense = prover.cut_lp() and len(prover.triangles) > 0
    with whole.share(0.05 if dense else 0.5).use() as part:  # LPs with triangles are slow
        while narrowing and narrow(prover, best) and not part.over:
            pass
    if "Unbounded" in (status := prover.solve_lp()):
        return None
    if prover.squares:
        pieces = int(np.clip(_TANGENTS * steps // len(prover.squares), 2, 8 * steps))
        prover.add_rows(*spread(prover.squares, pieces, best and best.x))
    if status == "Infeasible" or closed(prover.bound):
        return breaks.relaxation()
    for point in list(incumbent.hints)[-1:]:
        breaks.split(point)
    for done in range(_ROUNDS):
        if len((lp := breaks.relaxation()).matrix.value) > _SMALL or whole.over:
            break
        heuristics = _sub_mips(on=done < _THOROUGH)
        solver = lp.load(mip_max_nodes=_NODES, mip_rel_gap=_CLOSED / 2, **heuristics)
        status, info = run(solver), solver.getInfo()
        if info.primal_solution_status != 2:
            break
        bound = info.mip_dual_bound if lp.integer.any() else info.objective_function_value
        if status == "Optimal" and closed(bound):
            return lp
        if not breaks.split(floats(solver.getSolution().col_value)) or status != "Optimal":
            return breaks.relaxation()  # exact, or hard enough
    breaks.halve(_COPIES * steps)
    return breaks.relaxation()


def _misleads(lp: Lp) -> bool:
    """Whether it has ranges so thin that HiGHS finds it empty. It is known to hold a point."""
    size = np.maximum(np.minimum(abs(lp.lower), abs(lp.upper)), 1)
    thin = (lp.lower < lp.upper) & (lp.upper - lp.lower < _THIN * size)
    if not thin.any() or len(lp.matrix.value) > _SMALL:
        return False
    with budget.current().share(work=budget.SECOND).use():
        solver = lp.load(mip_max_nodes=1, mip_max_improving_sols=1, **_sub_mips(on=False))
        return run(solver) == "Infeasible"


def _sub_mips(*, on: bool) -> dict[str, bool]:
    """HiGHS's heuristics whose nodes no limit counts. They take most of a small MILP's time."""
    return {f"mip_heuristic_run_{name}": on for name in ("rins", "rens", "root_reduced_cost")}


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
