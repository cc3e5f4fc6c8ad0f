"""Checks a point on a scalar GAMS file of polynomials, in exact arithmetic.

    python benchmarks/check_point.py MODEL.gms.gz POINT.csv

It shares no code with qplib2milp. The point has lines NAME,VALUE, and what it leaves out is 0.
A statement or a function that this program does not know is an error.
"""

import ast
import csv
import gzip
import operator
import re
import sys
from collections import defaultdict
from fractions import Fraction

Point = defaultdict[str, Fraction]

OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
IGNORED = r"Equations .*|Model .*|m\.lim\w+ = 0|\w+\.l = \S+|"


def value(node: ast.expr, point: Point) -> Fraction:
    match node:
        case ast.Constant(number):
            return Fraction(repr(number))
        case ast.Name(name):
            return point[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -value(operand, point)
        case ast.BinOp(left, sign, right):
            return Fraction(OPERATORS[type(sign)](value(left, point), value(right, point)))
    raise ValueError(ast.dump(node))


def check(text: str, point: Point) -> tuple[Fraction, Fraction]:
    """The objective, and the largest absolute violation of a row, a bound or a binary."""
    lower: dict[str, Fraction] = {}
    upper: dict[str, Fraction] = {}
    missed, goal = [Fraction(0)], ""
    for part in re.sub(r"(?m)^\*.*", "", text).split(";"):
        statement = " ".join(part.split())
        if row := re.fullmatch(r"\w+\.\. (.*) =([EGL])= (.*)", statement):
            over = value(ast.parse(f"{row[1]} - ({row[3]})", mode="eval").body, point)
            missed.append({"E": abs(over), "L": over, "G": -over}[row[2]])
        elif bound := re.fullmatch(r"(\w+)\.(lo|up|fx) = (\S+)", statement):
            for ends in {"lo": [lower], "up": [upper], "fx": [lower, upper]}[bound[2]]:
                ends[bound[1]] = Fraction(bound[3])
        elif kind := re.fullmatch(r"(Positive |Binary |)Variables (.*)", statement):
            names = re.findall(r"\w+", kind[2])
            lower |= dict.fromkeys(names if kind[1] else [], Fraction(0))
            if kind[1] == "Binary ":
                missed += [min(abs(point[name]), abs(point[name] - 1)) for name in names]
        elif solve := re.fullmatch(r"Solve .*izing (\w+)", statement):
            goal = solve[1]
        elif not re.fullmatch(IGNORED, statement):
            raise ValueError(statement[:80])
    missed += [end - point[name] for name, end in lower.items()]
    missed += [point[name] - end for name, end in upper.items()]
    return point[goal], max(missed)


def main(model: str, values: str) -> None:
    with open(values, encoding="utf-8", newline="") as file:
        given = {name: Fraction(number) for name, number in csv.reader(file)}
    with gzip.open(model, "rt", encoding="utf-8") as text:
        objective, violation = check(text.read(), defaultdict(Fraction, given))
    sys.stdout.write(f"objective {float(objective):.2f}\nviolation {float(violation):.1e}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
