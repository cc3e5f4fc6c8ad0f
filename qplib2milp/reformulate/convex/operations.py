"""A draft to which operations can be added."""

from dataclasses import replace

from qplib2milp.model.extras import Operation, Polynomial
from qplib2milp.model.problem import Problem
from qplib2milp.reformulate.rewrite.rewriting import Draft


class Restating(Draft):
    def __init__(self, source: Problem, assume_bound: float | None) -> None:
        super().__init__(source, assume_bound)
        self.operations = list(source.extras.operations)
        self._known: dict[object, int] = {}

    def operation(self, operator: str, *arguments: Polynomial, line: int) -> Polynomial:
        key = operator, *(frozenset(terms.items()) for terms in arguments)
        if (k := self._known.setdefault(key, len(self.operations))) == len(self.operations):
            self.operations.append(Operation(operator, arguments, line))
        return {(~k,): 1.0}

    def finished(self) -> Problem:
        self.extras = replace(self.extras, operations=tuple(self.operations))
        return super().finished()
