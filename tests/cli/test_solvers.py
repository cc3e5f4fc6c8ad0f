import json
import os

from tests.support import run


def test_solvers_lists_what_is_there_and_hints_at_the_rest():
    environment = os.environ | {"PATH": ""}
    listed = json.loads(run("solvers", "--json", env=environment).stdout)["solvers"]
    names = ["highs", "scip", "cbc", "glpk", "cplex", "gurobi", "xpress"]
    assert [solver["name"] for solver in listed] == names
    assert (listed[0]["installed"], listed[0]["program"]) == (True, None)
    assert listed[0]["package"].startswith("highspy 1.")
    assert "cbc     missing    apt install coinor-cbc" in run("solvers", env=environment).stdout
