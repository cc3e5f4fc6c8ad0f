"""Checks flows on one of Alfaki and Haugland's spp networks, in exact arithmetic.

    python benchmarks/check_flows.py NETWORK.gms FLOWS.csv

It shares no code with qplib2milp. The flows have lines FROM,TO,AMOUNT. No pool feeds another.
"""

import csv
import re
import sys
from fractions import Fraction
from pathlib import Path

Table = dict[tuple[int, int], Fraction]


def block(text: str, head: str) -> str:
    return text.split(head)[1].split(";")[0]


def members(text: str, name: str) -> range:
    first, last = map(int, re.findall(r"\d+", block(text, f"set {name} ")))
    return range(first, last + 1)


def table(text: str, name: str) -> Table:
    columns, *rows = (line.split() for line in block(text, f"table {name}").strip().splitlines())
    return {
        (int(row), int(column)): Fraction(cell)
        for row, *cells in rows
        for column, cell in zip(columns, cells, strict=True)
    }


def limits(text: str, name: str) -> dict[int, Fraction]:
    words = block(text, f"parameter {name}").replace("/", "").split()
    return dict(zip(map(int, words[::2]), map(Fraction, words[1::2]), strict=True))


def check(text: str, flows: Table) -> tuple[Fraction, Fraction]:
    """The profit, and the largest absolute violation, in units of flow or of flow times quality."""
    nodes, sources, products, kinds = (members(text, name) for name in ("i", "s(i)", "t(i)", "k"))
    cost, arcs, quality = (table(text, name) for name in ("c(i,j)", "a(i,j)", "q(i,k)"))
    least, most = limits(text, "bl(i)"), limits(text, "bu(i)")
    missed = [-flow if arcs[arc] else abs(flow) for arc, flow in flows.items()]
    for node in nodes:  # pools come before products
        inlets = {tail: flow for (tail, head), flow in flows.items() if head == node}
        taken = sum(inlets.values(), Fraction(0))
        given = sum((flow for (tail, _), flow in flows.items() if tail == node), Fraction(0))
        through = given if node in sources else taken
        missed += [least.get(node, 0) - through, through - most[node]]
        mass = {k: sum(flow * quality[tail, k] for tail, flow in inlets.items()) for k in kinds}
        if node in products:
            missed += [mass[k] - quality[node, k] * taken for k in kinds]
        elif node not in sources:
            missed.append(abs(taken - given))
            quality |= {(node, k): mass[k] / (taken or Fraction(1)) for k in kinds}
    return -sum((cost[arc] * flow for arc, flow in flows.items()), Fraction(0)), max(missed)


def main(network: str, values: str) -> None:
    with open(values, encoding="utf-8", newline="") as file:
        flows = {(int(tail), int(head)): Fraction(flow) for tail, head, flow in csv.reader(file)}
    objective, violation = check(Path(network).read_text(encoding="utf-8"), flows)
    sys.stdout.write(f"objective {float(objective):.2f}\nviolation {float(violation):.1e}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
