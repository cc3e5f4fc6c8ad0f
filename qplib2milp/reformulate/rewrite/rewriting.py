"""What the steps from Problem to Problem share: a draft to change, and a point's two ways.

A step only appends variables and rows, so the user's own keep their numbers.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Self

import numpy as np

from qplib2milp.bounds.term_ranges import TermRanges
from qplib2milp.detect.convexity import completed_squares
from qplib2milp.model.editing import Editing
from qplib2milp.model.evaluation import TermValues
from qplib2milp.model.extras import Polynomial, scaled
from qplib2milp.model.milp import Kind
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms.context import Name, Need, Value
from qplib2milp.model.terms.product import span
from qplib2milp.model.wording import Wording
from qplib2milp.reformulate.chain import Note, Reduction
from qplib2milp.support.errors import and_more
from qplib2milp.support.intervals import ANY, Interval, nearest
from qplib2milp.support.names import OBJECTIVE_ROW, prefix, subject_of, unaccented
from qplib2milp.support.sparse import Floats

_SUBJECT_LENGTH = 36  # so that analysis can use the whole name as a subject
_ILLEGAL = re.compile(r"[^A-Za-z0-9_.(),]")


@dataclass(frozen=True, eq=False)
class Rewriting(Reduction[Problem]):
    """Exact, unless it had to assume a bound."""

    source: Problem
    values: tuple[Value, ...]  # of the added variables
    remarks: tuple[Note, ...]
    margins: dict[int, float]  # by which a point must clear these rows to be one of the source

    @classmethod
    def apply(cls, draft: "Draft") -> Self:
        made = tuple(draft.values), tuple(draft.notes), draft.margins
        return cls(draft.finished(), draft.source, *made)

    @property
    def kind(self) -> Kind:
        return "restriction" if any(note.code == "assumed" for note in self.remarks) else "exact"

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.remarks

    def forward(self, point: Floats) -> Floats | None:
        own, result = len(point), self.result
        point = np.pad(point, (0, len(self.values)))
        known = TermValues(self.source.extras, point, (result.lower, result.upper))

        def value_of(terms: Polynomial) -> float:
            return nearest(0.0, known.of(terms))

        for j, value in enumerate(self.values, own):
            found = value(value_of) if callable(value) else value_of(value)
            point[j] = found = nearest(found, (result.lower[j], result.upper[j]))
            known.spans[j] = found, found
        beyond = np.maximum(result.lower - point, point - result.upper) / np.maximum(abs(point), 1)
        return None if self.kind == "restriction" and (beyond > 1e-6).any() else point

    def back(self, point: Floats) -> Floats:
        return point[: len(self.source.variables)]


class Draft(Editing):
    """A problem in the making. ``ranges`` and ``wording`` speak of ``source``, as it was."""

    def __init__(self, source: Problem, assume_bound: float | None) -> None:
        super().__init__(source)
        self.assume_bound, self.wording = assume_bound, Wording(source)
        self.values: list[Value] = []
        self.notes: list[Note] = []
        self.margins: dict[int, float] = {}
        self._taken = dict.fromkeys([*source.variables, *source.rows], 1)

    # Ranges

    @cached_property
    def ranges(self) -> TermRanges:
        return TermRanges(self.source)

    def require(self, needs: Iterable[Need]) -> None:
        self.ranges.require(needs, self.assume_bound)
        if assumed := self.ranges.assumed:
            for j in filter(lambda j: j >= 0, assumed):
                self.tighten(j, assumed[j])
            which = and_more(self.ranges.name(next(iter(assumed))), len(assumed))
            text = f"assumed the bound ±{self.assume_bound:g} for {which}"
            self.notes.insert(0, Note("assumed", text))

    def tighten(self, j: int, ends: Interval) -> None:
        self.bounds[j] = nearest(ends[0], self.bounds[j]), nearest(ends[1], self.bounds[j])

    @cached_property
    def stated(self) -> list[Interval]:
        """The spans that the bounds alone give."""
        return self.bounds[: len(self.source.variables)] + [ANY] * len(self.extras.operations)

    def is_whole(self, terms: Polynomial) -> bool:
        return all(
            value.is_integer() and all(j >= 0 and self.integer[j] for j in key)
            for key, value in terms.items()
        )

    def is_binary(self, j: int) -> bool:
        return j >= 0 and self.integer[j] and self.bounds[j][0] >= 0 and self.bounds[j][1] <= 1

    # Adding

    def subject(self, j: int) -> str:
        """What to name things after that belong to a variable or an operation."""
        if j < 0:
            row = self.wording.rows[~j]
            return OBJECTIVE_ROW if row == OBJECTIVE else self.rows[row]
        added_name = j >= len((self.source.written or self.source).variables)
        return (added_name and subject_of(self.variables[j])) or self.variables[j]

    def _name(self, family: str, role: str, subject: str) -> str:
        subject = unaccented(subject[:_SUBJECT_LENGTH]).replace("[", "(").replace("]", ")")
        head = f"{prefix(family, role)}({_ILLEGAL.sub('_', subject[:_SUBJECT_LENGTH])}"
        name = first = head + ")"
        while name in self._taken:
            self._taken[first] += 1
            name = f"{head}.{self._taken[first]})"
        self._taken[name] = 1
        return name

    def variable(self, name: Name, ends: Interval, value: Value, *, integer: bool = False) -> int:
        low, high = (end if abs(end) < 1e19 else side for end, side in zip(ends, ANY, strict=True))
        self.values.append(value)
        return self.add_variable(self._name(*name), (low, high), integer=integer)

    def row(self, name: Name, terms: Polynomial, sides: Interval, margin: float = 0) -> int:
        """A restriction raises the lower side by ``margin``, where no row could be exact."""
        if margin:
            self.margins[len(self.rows)] = margin
        return self.add_row(self._name(*name), terms, sides)

    def keep_sign(self, name: Name, terms: Polynomial, sign: int) -> None:
        """State a sign that was proved, since the proof may rest on what is being rewritten."""
        if span(scaled(terms, sign), self.stated)[0] >= 0 or completed_squares(scaled(terms, sign)):
            return
        (key, value), *others = terms.items()
        if len(key) == 1 and key[0] >= 0 and not others:
            self.tighten(key[0], (0, inf) if sign * value > 0 else (-inf, 0))
        else:
            self.row(name, scaled(terms, sign), (0, inf))

    def finished(self) -> Problem:
        return replace(super().finished(), written=self.source.written or self.source).checked()
