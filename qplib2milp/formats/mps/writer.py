"""A MILP as free MPS, in the part of the format that all solvers read alike."""

from collections.abc import Iterator

import numpy as np

from qplib2milp.formats.writing import bulk
from qplib2milp.formats.writing.layout import comment_lines
from qplib2milp.formats.writing.rows import relations
from qplib2milp.formats.writing.spelling import model_name
from qplib2milp.model.milp import Milp
from qplib2milp.support.names import OBJECTIVE_ROW
from qplib2milp.support.sparse import Floats, Ints, offsets
from qplib2milp.support.templates import render

_WORDS = (
    *("", "\n", " L", " G", " E", " RHS", f" {OBJECTIVE_ROW}"),
    *(" MARKER 'MARKER' 'INTEND'\n", " MARKER 'MARKER' 'INTORG'\n"),
    *(" LO BND", " FX BND", " FR BND", " MI BND", " UP BND", " PL BND"),
)
_NOTHING, _END, _L, _G, _E, _RHS, _OBJECTIVE, _INTEND, _INTORG, _LO, _FX, _FR, _MI, _UP, _PL = (
    range(len(_WORDS))
)


def mps_text(milp: Milp) -> Iterator[str]:
    relation, side = relations(milp)
    text, stated = _Sections(milp, side), np.flatnonzero(side)
    return render(
        "milp.mps",
        header=comment_lines(milp.header),
        name=model_name(milp.name),
        maximise=milp.sense == "max",
        objective=OBJECTIVE_ROW,
        rows=text.pieces.records(_L + relation, text.row + np.arange(len(side)), _END),
        columns=text.columns(),
        sides=text.pieces.records(_RHS, text.row + stated, text.number(side[stated])),
        bounds=text.bounds(),
    )


class _Sections:
    def __init__(self, milp: Milp, side: Floats) -> None:
        self._milp = milp
        self._distinct = bulk.Distinct(milp.matrix.value, milp.cost, side, milp.lower, milp.upper)
        numbers = bulk.spelled(self._distinct.values, " ", "\n")
        self.pieces = bulk.Pieces([*_WORDS, *numbers], milp.columns, milp.rows)
        self.column, self.row = self.pieces.first

    def number(self, values: Floats) -> Ints:
        """The pieces that end a line with these."""
        return self._distinct.index(values) + len(_WORDS)

    def columns(self) -> Iterator[str]:
        """Every column opens with its cost, even 0, so that no solver drops or reorders it."""
        milp, matrix = self._milp, self._milp.matrix
        # Sorting keys that carry their own position is twice as fast as a stable argsort.
        shift = len(matrix.column).bit_length()
        order = matrix.column << shift
        order |= np.arange(len(order))
        order.sort(kind="stable")
        order &= (1 << shift) - 1
        start = offsets(matrix.column, len(milp.columns))
        marked, costs = np.diff(milp.integer, prepend=False), self.number(milp.cost)
        for part in bulk.groups(start):
            at = order[start[part.start] : start[part.stop]]
            counts = np.diff(start[part.start : part.stop + 1])
            opening = np.cumsum(counts + 1) - counts - 1
            entry = np.arange(len(at)) + np.repeat(np.arange(1, len(counts) + 1), counts)
            lines = np.empty(3 * (len(at) + len(counts)), dtype=np.intp)
            column, row, value = lines.reshape(-1, 3).T
            column[:] = np.repeat(self.column + np.arange(part.start, part.stop), counts + 1)
            row[opening], value[opening] = _OBJECTIVE, costs[part]
            row[entry] = self.row + matrix.row.take(at)
            value[entry] = self.number(matrix.value.take(at))
            if (after := marked[part]).any():
                lines = np.insert(lines, 3 * opening[after], _INTEND + milp.integer[part][after])
            yield self.pieces.joined(lines)
        if milp.integer[-1]:
            yield _WORDS[_INTEND]

    def bounds(self) -> Iterator[str]:
        """Both bounds are stated, since solvers differ in what one alone implies."""
        lower, upper = self._milp.lower, self._milp.upper
        no_lower, no_upper = lower == -np.inf, upper == np.inf
        fixed, free = lower == upper, no_lower & no_upper
        columns = self.column + np.arange(len(lower))
        second = _UP + no_upper, columns, np.where(no_upper, _END, self.number(upper))
        return self.pieces.records(
            np.select([fixed, free, no_lower], [_FX, _FR, _MI], _LO),
            columns,
            np.where(no_lower, _END, self.number(lower)),
            *(np.where(fixed | free, _NOTHING, field) for field in second),
        )
