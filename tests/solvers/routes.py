"""The ways to reach each solver: by its program, or by its Python package."""

from qplib2milp.solvers import SolverSettings, run_solver
from tests.support import package, program

PROGRAMS = {"highs": "highs", "scip": "scip", "cbc": "cbc", "glpk": "glpsol"}
PACKAGES = {
    "highspy": "highs",
    "pyscipopt": "scip",
    "cplex": "cplex",
    "gurobipy": "gurobi",
    "xpress": "xpress",
}
ROUTES = [*PROGRAMS, *PACKAGES]
EACH_SOLVER = [*PROGRAMS, "cplex", "gurobipy", "xpress"]


def take_route(route, monkeypatch):
    """The name of the route's solver. For a package, its program is hidden."""
    if route in PROGRAMS:
        program(PROGRAMS[route])
        return route
    package(route)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("XPRESSDIR", raising=False)
    return PACKAGES[route]


def solver_for(route, monkeypatch):
    """A function that solves a MILP by this route."""
    name = take_route(route, monkeypatch)

    def solve(milp, start=None, **settings):
        return run_solver(milp, SolverSettings(solver=name, threads=1, **settings), start)

    return solve
