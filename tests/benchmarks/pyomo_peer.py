"""The peer for conversion: a network's sb-ft model in idiomatic Pyomo, with default writers.

    python -m tests.benchmarks.pyomo_peer NETWORK.json BITS OUT.lp|OUT.mps

It imports nothing of ours, and writes Pyomo's short labels, which is its fastest way.
"""

import json
import math
import sys
from collections import defaultdict

import pyomo.environ as pyo


def build(data, bits):
    streams = {s["name"]: s for s in data["components"]}
    products = {k["name"]: k for k in data["products"]}
    gamma = data["pool_size"]
    feeds = {(a["component"], a["pool"]): a for a in data["component_to_pool_fraction"]}
    pipes = {(a["pool"], a["product"]): a for a in data["pool_to_product_bound"]}
    direct = {(a["component"], a["product"]): a for a in data["component_to_product_bound"]}
    into, out_of = defaultdict(list), defaultdict(list)
    for tail, head in [*feeds, *pipes, *direct]:
        into[head].append(tail)
        out_of[tail].append(head)
    upsilon = {(j, k): min(a["bound"], products[k]["upper"]) for (j, k), a in pipes.items()}
    weight = {p: 2.0 ** (1 - p) for p in range(1, bits + 1)}

    m = pyo.ConcreteModel()
    m.pipes = pyo.Set(initialize=list(pipes))
    m.paths = pyo.Set(initialize=[(i, j, k) for j, k in pipes for i in into[j]])
    m.bits = pyo.RangeSet(bits)
    m.F = pyo.Var([*feeds, *direct], bounds=lambda m, *a: (0, direct.get(a, {}).get("bound")))
    m.R = pyo.Var(m.pipes, bounds=(0, 1))
    m.H = pyo.Var(m.paths, within=pyo.NonNegativeReals)
    m.Z = pyo.Var(m.pipes, m.bits, within=pyo.Binary)
    m.V = pyo.Var(m.paths, m.bits, within=pyo.NonNegativeReals)
    total = {j: sum(m.F[i, j] for i in into[j]) for j in gamma}
    flow = {(j, k): sum(m.H[i, j, k] for i in into[j]) for j, k in pipes}
    arriving = {
        k: [(t, m.F[t, k]) for t in into[k] if t in streams]
        + [(i, m.H[i, j, k]) for j in into[k] if j in gamma for i in into[j]]
        for k in products
    }
    m.profit = pyo.Objective(
        expr=-sum(a["cost"] * m.F[arc] for arc, a in (feeds | direct).items())
        - sum(a["cost"] * flow[arc] for arc, a in pipes.items()),
        sense=pyo.maximize,
    )

    def rows(name, *index):
        return lambda rule: m.add_component(name, pyo.Constraint(*index, rule=rule))

    def limit(side, sign):
        return lambda m, k, q: (
            sum(
                sign * (streams[i]["quality"][q] - products[k][side][q]) * x for i, x in arriving[k]
            )
            <= 0
        )

    def copies(j, k, p):
        return sum(m.V[i, j, k, p] for i in into[j])

    qualities = list(next(iter(streams.values()))["quality"])
    rows("supply", streams)(lambda m, i: sum(m.F[i, h] for h in out_of[i]) <= streams[i]["upper"])
    rows("capacity", gamma)(lambda m, j: total[j] <= gamma[j])
    rows("demand", products)(lambda m, k: sum(x for _, x in arriving[k]) <= products[k]["upper"])
    rows("spec_max", products, qualities)(limit("quality_upper", 1))
    rows("spec_min", products, qualities)(limit("quality_lower", -1))
    rows("pipe", m.pipes)(lambda m, j, k: flow[j, k] <= pipes[j, k]["bound"])
    rows("split", gamma)(lambda m, j: sum(m.R[j, k] for k in out_of[j]) == 1)
    rows("rlt", feeds)(lambda m, i, j: sum(m.H[i, j, k] for k in out_of[j]) == m.F[i, j])
    rows("rlt_cap", m.pipes)(lambda m, j, k: flow[j, k] <= gamma[j] * m.R[j, k])
    rows("y", m.pipes)(lambda m, *a: m.R[a] == sum(g * m.Z[a, p] for p, g in weight.items()))
    rows("w", m.paths)(lambda m, *a: m.H[a] == sum(g * m.V[a, p] for p, g in weight.items()))
    rows("on", m.paths, m.bits)(lambda m, i, j, k, p: m.V[i, j, k, p] <= gamma[j] * m.Z[j, k, p])
    rows("copy", m.paths, m.bits)(lambda m, i, j, k, p: m.V[i, j, k, p] <= m.F[i, j])
    rows("off", m.paths, m.bits)(
        lambda m, i, j, k, p: m.V[i, j, k, p] >= m.F[i, j] - gamma[j] * (1 - m.Z[j, k, p])
    )
    rows("sum_on", m.pipes, m.bits)(
        lambda m, j, k, p: (
            copies(j, k, p) <= min(gamma[j], upsilon[j, k] / weight[p]) * m.Z[j, k, p]
        )
    )
    rows("sum_off", m.pipes, m.bits)(
        lambda m, j, k, p: copies(j, k, p) >= total[j] - gamma[j] * (1 - m.Z[j, k, p])
    )
    m.rounding = pyo.ConstraintList()
    for (j, k), most in upsilon.items():
        for slope, y, x in hull_lines(gamma[j], most, weight[bits]) if most < gamma[j] else ():
            m.rounding.add(total[j] <= x + slope * (m.R[j, k] - y))
    return m


def hull_lines(gamma, upsilon, step):
    below = math.floor(upsilon / gamma / step) * step
    above = below + step
    delta, epsilon = (gamma - upsilon) / (below - 1), (upsilon / above - gamma) / step
    if above == 1 or delta >= epsilon:
        return [(delta, 1, upsilon)]
    return [(epsilon, below, gamma), (-upsilon / above, 1, upsilon)]


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        build(json.load(file), int(sys.argv[2])).write(sys.argv[3])
