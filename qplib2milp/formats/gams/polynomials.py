"""Expressions with variables, compiled to functions that add them to a polynomial."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

import lark

from qplib2milp.formats.gams.expressions import Expressions
from qplib2milp.formats.gams.functions import (
    FUNCTIONS,
    POWERS,
    REDUCTIONS,
    UNCOMPUTED,
    as_operator,
    multiply,
)
from qplib2milp.formats.gams.indexing import NOWHERE
from qplib2milp.formats.gams.joins import Scope
from qplib2milp.formats.gams.syntax import Node, kind_of, position_of, text_of, token, tree
from qplib2milp.formats.gams.terms import NAME, ColumnNumbers, spelt_out, summands
from qplib2milp.formats.parsing.algebra import Algebra, add_to
from qplib2milp.model.extras import Polynomial, is_quadratic, summed
from qplib2milp.model.terms import TERMS
from qplib2milp.support.errors import InputError

Adder = Callable[[Polynomial, float], object]
"""Adds a multiple of an expression, at the cursor, to a polynomial."""

_NAMES = {"smin": "min", "smax": "max", "prod": "product", "div": "quotient", "sqr": "square"}
_NAMES |= dict.fromkeys(POWERS, "power")
_IDLE = {"min": {(): inf}, "max": {(): -inf}}


class Polynomials:
    """What is not quadratic goes to ``algebra``, where positions stand for lines."""

    def __init__(self, expressions: Expressions, columns: ColumnNumbers) -> None:
        self.expressions = expressions
        self.columns = columns
        self.store = expressions.store
        self.source = source = expressions.source
        self.algebra = Algebra(limits=self.source.limits)
        self.algebra.located = lambda error: source.error(error.line or 0, error.cause)
        self._has_variables: dict[int, tuple[Node, bool]] = {}

    def has_variables(self, node: Node) -> bool:
        if not isinstance(node, lark.Tree):
            return (
                node is not None
                and node.type == "TERMS"
                and any(map(self._is_variable, NAME.findall(node)))
            )
        parts: list[Node] = node.children
        if node.data == "reference" and parts[0].lower() in self.store.symbols:
            return self._is_variable(parts[0]) and not parts[1]
        if id(node) not in self._has_variables:  # holding the node keeps its id its own
            found = True in [self.has_variables(part) for part in parts]
            self._has_variables[id(node)] = node, found
        return self._has_variables[id(node)][1]

    def _is_variable(self, name: str) -> bool:
        symbol = self.store.symbols.get(name.lower())
        return symbol is not None and symbol.kind == "variable"

    def adder(self, node: Node, scope: Scope) -> Adder:
        node = as_operator(node, self.store)
        kind = kind_of(node)
        if kind == "TERMS":
            return self.run(node.value, node.start_pos, scope)
        if not self.has_variables(node):
            number = self.expressions.number(node, scope)
            return lambda out, scale: add_to(out, {(): float(number())}, scale)
        parts = node.children
        if kind == "reference":
            if self._is_variable(parts[0]):
                return self._variable(node, scope)
            return self._function(node, scope)
        if kind == "sum":
            return self._sum(list(summands(node, keep_runs=True)), scope)
        if kind == "signed":
            return self._sum([(parts[0], parts[1])], scope)
        if kind == "product":
            return self._product(node, scope)
        if kind == "power":
            base = parts[0] if len(parts) == 3 else tree("power", *parts[:-2])
            return self._call("power", node, [base, parts[-1]], scope)
        if kind == "conditional":
            condition = self.expressions.all_of(parts[1:], scope)
            add = self.adder(parts[0], scope.guarded())
            return lambda out, scale: add(out, scale) if condition() else None
        if kind == "group":
            cause = "expected one value in these brackets, not a list"
            raise self.expressions.miscounted(parts, cause)
        return self._refusal(node, "a comparison or logical operation on variables")

    def run(self, text: str, position: int, scope: Scope) -> Adder:
        """A run of plain terms: in bulk if it can be, and otherwise term by term."""
        polynomial = self.columns.polynomial(text)
        if polynomial is None:
            return self._sum(list(spelt_out(text, position)), scope)
        return lambda out, scale: add_to(out, polynomial, scale)

    def _refusal(self, node: Node, what: str) -> Adder:
        """Refuses when it is reached, since a condition may keep it out of the model."""

        def add(out: Polynomial, scale: float) -> None:
            term = partial(text_of, self.source, node)
            add_to(out, self.algebra.refused(what, position_of(node), term), scale)

        return add

    def _operator(self, name: str, node: Node) -> Callable[..., Polynomial]:
        position, algebra = position_of(node), self.algebra
        idle, term = _IDLE.get(name), partial(text_of, self.source, node)

        def applied(*arguments: Polynomial) -> Polynomial:
            parts = [part for part in arguments if part != idle] if idle else arguments
            try:
                value = algebra.apply(name, *parts, line=position, term=term)
            except InputError as error:
                raise self.source.error(position, error.cause, error.reason) from None
            if algebra.beyond_quadratic and not all(map(is_quadratic, value)):
                self.store.hold(sum(map(len, arguments)), position)
            return value

        return applied

    def _variable(self, node: Node, scope: Scope) -> Adder:
        name, _, arguments = node.children
        symbol, number = self.store.find(name), self.columns.number
        key = self.expressions.indexing.key(symbol, arguments, scope, name.start_pos)

        def add(out: Polynomial, scale: float) -> None:
            labels = key()
            if NOWHERE not in labels:
                column = (number(symbol, labels),)
                out[column] = summed(out[column], scale) if column in out else scale

        return add

    def _sum(self, terms: Sequence[tuple[str, Node]], scope: Scope) -> Adder:
        adders = [(-1.0 if sign == "-" else 1.0, self.adder(term, scope)) for sign, term in terms]

        def add(out: Polynomial, scale: float) -> None:
            for sign, adder in adders:
                adder(out, sign * scale)

        return add

    def _product(self, node: Node, scope: Scope) -> Adder:
        parts = node.children
        data, factors = [token("NUMBER", "1", position_of(node))], list[tuple[bool, Adder]]()
        operators = [token("MULTIPLY", "*", position_of(node)), *parts[1::2]]
        for operator, operand in zip(operators, parts[::2], strict=True):
            if self.has_variables(operand):
                factors.append((operator == "/", self.adder(operand, scope)))
            else:
                data += operator, operand
        alone = factors[0][1] if len(factors) == 1 and not factors[0][0] else None
        plain = len(data) == 3 and data[1] == "*"
        coefficient = self.expressions.number(data[2] if plain else tree("product", *data), scope)
        product, quotient = self._operator("product", node), self._operator("quotient", node)

        def add(out: Polynomial, scale: float) -> None:
            scale = multiply(scale, float(coefficient()))
            if scale == 0:
                return
            if alone:
                alone(out, scale)
                return
            found: list[Polynomial] = []
            for divides, factor in factors:
                value = _expanded(factor)
                if divides:
                    found, value = [], quotient(product(*found), value)
                found.append(value)
            add_to(out, product(*found), scale)

        return add

    def _call(self, name: str, node: Node, arguments: Sequence[Node], scope: Scope) -> Adder:
        adders = [self.adder(argument, scope) for argument in arguments]
        applied = self._operator(name, node)
        if name == "edist":
            root, total, square = (self._operator(n, node) for n in ("sqrt", "sum", "square"))

            def applied(*values: Polynomial) -> Polynomial:
                return root(total(*map(square, values)))

        elif name == "entropy":
            xlogx = self._operator("xlogx", node)

            def applied(*values: Polynomial) -> Polynomial:
                return add_to({}, xlogx(*values), -1.0)

        return lambda out, scale: add_to(out, applied(*map(_expanded, adders)), scale)

    def _function(self, node: Node, scope: Scope) -> Adder:
        name, arguments = node.children[0], self.expressions.arguments
        word = name.lower()
        if node.children[1] or not (
            word in FUNCTIONS or word in REDUCTIONS or word in UNCOMPUTED or word == "ifthen"
        ):
            raise self.source.error(name.start_pos, f"{name} is not declared")
        if word in ("sum", "prod", "smin", "smax"):
            return self._reduction(node, scope)
        if word in FUNCTIONS and word in (
            "sqr",
            "div",
            "edist",
            "signpower",
            "entropy",
            *POWERS,
            *TERMS,
        ):
            return self._call(
                _NAMES.get(word, word), node, arguments(node, *FUNCTIONS[word][1:]), scope
            )
        if word == "ifthen" and not self.has_variables(arguments(node, 3, 3)[0]):
            condition, *branches = arguments(node, 3, 3)
            test = self.expressions.truth(condition, scope)
            yes, no = (self.adder(branch, scope.guarded()) for branch in branches)
            return lambda out, scale: (yes if test() else no)(out, scale)
        return self._refusal(node, f"the function {name} of a variable")

    def _reduction(self, node: Node, scope: Scope) -> Adder:
        over, body = self.expressions.arguments(node, 2, 2)
        word = node.children[0].lower()
        summed = word == "sum"
        passes, inside = self.expressions.over(over, scope, body if summed else None)
        term, applied = self.adder(body, inside), self._operator(_NAMES.get(word, word), node)

        def add(out: Polynomial, scale: float) -> None:
            if summed:
                for _ in passes():
                    term(out, scale)
            else:
                add_to(out, applied(*[_expanded(term) for _ in passes()]), scale)

        return add


def _expanded(adder: Adder) -> Polynomial:
    result: Polynomial = {}
    adder(result, 1.0)
    return result
