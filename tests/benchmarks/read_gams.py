"""Reading scalar GAMS: our reader against a token-by-token Lark LALR parse with a transformer.

    python -m tests.benchmarks.read_gams [FILE...]

Without files it takes a generated file of 10 MB, whose target is 10 times, and the six largest
scalar files of the test data. The peer runs its transformer
inside the parser, which is Lark's fastest way, and stops at polynomials and bounds; we go on to a
checked Problem. Times are the least processor time of two runs.
"""

import random
import re
import sys
import textwrap
import time
from pathlib import Path

import lark

from qplib2milp.formats.gams.reader import read
from qplib2milp.model.options import ReadOptions
from tests.support import DATA

GRAMMAR = r"""
start: (statement ";")*
?statement: TYPE? KIND NAME ("," NAME)* -> declaration
          | NAME ".." sum RELATION sum -> row
          | NAME "." NAME "=" sum -> attribute
?sum: product | sum "+" product -> add | sum "-" product -> subtract
?product: atom | product "*" atom -> multiply | "-" atom -> negate
?atom: NUMBER -> number | NAME -> variable | "(" sum ")" | "sqr" "(" sum ")" -> square
TYPE.2: /(Positive|Negative|Binary|Integer)\b/
KIND.2: /(Variables|Equations)\b/
RELATION.2: /=[ELG]=/
%import common (NUMBER, WS)
%import common.CNAME -> NAME
%ignore WS
"""


@lark.v_args(inline=True)
class Polynomials(lark.Transformer):
    def number(self, token):
        return {(): float(token)}

    def variable(self, token):
        return {(token.value,): 1.0}

    def add(self, left, right):
        for key, value in right.items():
            left[key] = left.get(key, 0.0) + value
        return left

    def subtract(self, left, right):
        return self.add(left, self.negate(right))

    def negate(self, terms):
        return {key: -value for key, value in terms.items()}

    def multiply(self, left, right):
        result = {}
        for a, x in left.items():
            for b, y in right.items():
                result[a + b] = result.get(a + b, 0.0) + x * y
        return result

    def square(self, terms):
        return self.multiply(terms, terms)


def generated(count=48_000):
    """So many variables and rows, of 2 to 16 terms, laid out as GAMS's Convert does."""
    rng = random.Random(0)

    def term(j):
        coefficient = rng.choice(["", f"{rng.uniform(0.01, 100):.{rng.choice([2, 6, 15])}g}*"])
        partner = f"*x{rng.randint(1, count)}" if rng.random() < 0.2 else ""
        return f"{rng.choice('+-')}~{coefficient}x{j}{partner}"

    def row(i, columns, end):
        text = f"e{i}.. " + " ".join(map(term, columns)).removeprefix("+~") + f" {end};"
        return textwrap.fill(text, 79, subsequent_indent="      ").replace("~", " ") + "\n"

    def declared(kind, names):
        listed = textwrap.wrap(" ,".join(names), 90)
        return (
            f"{kind}  "
            + "\n          ".join(listed).replace(" ,x", ",x").replace(" ,e", ",e")
            + ";\n"
        )

    numbers = range(1, count + 1)
    lines = [
        declared("Variables", ["objvar", *(f"x{j}" for j in numbers)]),
        declared("Positive Variables", [f"x{j}" for j in numbers]),
        declared("Equations", [f"e{i}" for i in range(count + 1)]),
        row(0, numbers[::2], "- objvar =E= 0"),
    ]
    for i in numbers:
        columns = sorted({i, *rng.sample(numbers, rng.randint(1, 15))})
        lines.append(row(i, columns, f"={rng.choice('ELG')}= {rng.randint(0, 500)}"))
    lines += [f"x{j}.up = {rng.randint(1, 1000)};" for j in numbers]
    return "\n".join([*lines, "Model m / all /;", "Solve m using QCP minimizing objvar;", ""])


def seconds(repeats, function, *arguments):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def main(names):
    files = [*DATA.glob("corpus/qplib_gms/*.gms"), *DATA.glob("corpus/minlplib/*.gms")]
    files = list(map(Path, names)) or sorted(files, key=lambda path: -path.stat().st_size)[:6]
    texts = {} if names else {"generated.gms": generated()}
    texts |= {str(path): path.read_text(encoding="utf-8") for path in files}
    peer = lark.Lark(GRAMMAR, parser="lalr", transformer=Polynomials())
    for name, text in texts.items():
        body = re.sub(r"(?m)^[*$].*", "", text).partition("Model m")[0]
        theirs, ours = seconds(2, peer.parse, body), seconds(2, read, text, name, ReadOptions())
        size = len(text) / 1e6
        speeds = f"Lark {size / theirs:.2f} MB/s, ours {size / ours:.2f} MB/s"
        print(f"{Path(name).name}: {size:.2f} MB, {speeds}, {theirs / ours:.1f} times")


if __name__ == "__main__":
    main(sys.argv[1:])
