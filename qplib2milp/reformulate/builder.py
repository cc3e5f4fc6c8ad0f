"""Collects the MILP's columns, rows and entries as arrays, a block at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qplib2milp.model.milp import Kind, Milp
from qplib2milp.model.selection import NONE, Selection
from qplib2milp.support.limits import Limits
from qplib2milp.support.names import distinct, legal_names, prefix
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Texts, floats, ints, totals

Labels = Sequence[object]


def texts(strings: Sequence[str]) -> Texts:
    return np.array(strings, dtype=np.bytes_)


@dataclass
class _Named:
    family: str
    names: Texts
    low: Floats
    high: Floats


class Builder:
    """Starts from a structure's columns and rows.

    New ones come as an array of indices: one for each subject or, with ``labels``, for each subject
    and label. Those that ``where`` leaves out have the index NONE, and their entries are ignored.
    The column ``one`` is the constant 1.
    """

    def __init__(self, selection: Selection, limits: Limits) -> None:
        structure = selection.structure
        self._structure, self._limits = structure, limits
        columns, rows = structure.columns, structure.rows
        self.subjects = texts(columns.subjects)
        self._columns = [_Named("", texts(columns.names), selection.lower, selection.upper)]
        self._integer = [columns.integer]
        self._column_count, self._row_count, self._nonzeros = len(columns), 0, 0
        self._rows: list[_Named] = []
        self._entries: list[Linear] = []
        self._constants: list[Linear] = []
        self._dropped_rows = [ints([])]
        self._dropped_columns = [ints([])]
        self.cost, self.lower, self.upper = columns.cost, selection.lower, selection.upper
        self.one = int(self.columns("constant", "one", None, 1, 1)[0])

        problem = structure.problem
        own = legal_names(problem.rows, len((problem.written or problem).rows))
        count = len(own)
        self._append(_Named("original", texts(own), rows.lhs[:count], rows.rhs[:count]))
        self.rows("lift", "sum", self.subjects[rows.sums], 0, 0)

    def numbered(self, columns: Ints) -> Texts:
        """The columns' subjects, numbered where a column is repeated."""
        if np.bincount(columns).max(initial=0) <= 1:
            return self.subjects[columns]
        return texts(distinct(subject.decode() for subject in self.subjects[columns]))

    def expect(self, nonzeros: int) -> None:
        """Refuse now if this many more nonzeros would pass the limit."""
        file = self._structure.problem.origin.file
        self._limits.check("max_nonzeros", self._nonzeros + nonzeros, file)

    def _new(
        self, start: int, head: str, subjects: Texts | None, labels: Labels | None, where: ArrayLike
    ) -> tuple[Ints, Texts, Bools]:
        if subjects is None:
            return ints([start]), texts([head]), np.ones(1, dtype=bool)
        heads = texts([f"{head}{label}(" for label in ([""] if labels is None else labels)])
        shape = (len(subjects),) if labels is None else (len(subjects), len(labels))
        present = np.broadcast_to(np.asarray(where, dtype=bool), shape)
        subject, label = np.nonzero(present.reshape(len(subjects), len(heads)))
        index = np.full(shape, NONE)
        index[present] = start + np.arange(len(subject))
        return index, np.strings.add(heads[label], np.strings.add(subjects, b")")[subject]), present

    def columns(
        self,
        family: str,
        role: str,
        subjects: Texts | None,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        labels: Labels | None = None,
        where: ArrayLike = True,
        integer: bool = False,
    ) -> Ints:
        index, names, at = self._new(
            self._column_count, prefix(family, role), subjects, labels, where
        )
        low, high = (np.broadcast_to(floats(bound), at.shape)[at] for bound in (lower, upper))
        self._columns.append(_Named(family, names, low, high))
        self._integer.append(np.full(len(names), integer))
        self._column_count += len(names)
        return index

    def rows(
        self,
        family: str,
        role: str,
        subjects: Texts,
        lhs: ArrayLike = -np.inf,
        rhs: ArrayLike = np.inf,
        *,
        labels: Labels | None = None,
        where: ArrayLike = True,
    ) -> Ints:
        index, names, at = self._new(self._row_count, prefix(family, role), subjects, labels, where)
        low, high = (np.broadcast_to(floats(side), at.shape)[at] for side in (lhs, rhs))
        self._append(_Named(family, names, low, high))
        return index

    def _append(self, block: _Named) -> None:
        self._rows.append(block)
        self._row_count += len(block.names)

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add entries, from arrays that are broadcast against one another."""
        entries = Linear.of(rows, columns, values)
        real = (entries.row != NONE) & (entries.column != NONE) & (entries.value != 0)
        if (constant := real & (entries.column == self.one)).any():
            self._constants.append(entries.take(constant))
            real &= ~constant
        entries = entries if real.all() else entries.take(real)
        self.expect(len(entries.row))
        self._nonzeros += len(entries.row)
        self._entries.append(entries)

    def drop_rows(self, rows: ArrayLike) -> None:
        self._dropped_rows.append(ints(rows)[ints(rows) != NONE])

    def drop_columns(self, columns: ArrayLike) -> None:
        self._dropped_columns.append(ints(columns).ravel())

    def milp(self, kind: Kind, header: tuple[str, ...]) -> Milp:
        problem = self._structure.problem
        names, lhs, rhs = _joined(self._rows)
        constants = Linear.join(self._constants)
        shift = totals(constants.row, constants.value, len(lhs))
        lhs, rhs = lhs - shift, rhs - shift
        keep_row = np.isfinite(lhs) | np.isfinite(rhs)
        keep_row[np.concatenate(self._dropped_rows)] = False
        family = np.repeat(np.arange(len(self._rows)), [len(b.names) for b in self._rows])
        tags = [block.family for block in self._rows]
        # Families stand together, in the order in which each first appears.
        family = ints([tags.index(tag) for tag in tags])[family]
        order = np.flatnonzero(keep_row)[np.argsort(family[keep_row], kind="stable")]
        row_at = np.full(len(lhs), NONE)
        row_at[order] = np.arange(len(order))
        counts = np.bincount(family[order], minlength=len(tags)).tolist()
        families = [(tag, count) for tag, count in zip(tags, counts, strict=True) if count]

        columns, lower, upper = _joined(self._columns)
        cost = np.pad(self.cost, (0, len(columns) - len(self.cost)))
        cost[self.one] = problem.constant
        keep = np.ones(len(columns), dtype=bool)
        keep[np.concatenate(self._dropped_columns)] = False
        keep[self.one] = False
        keep[self.one] = problem.constant != 0 or not keep.any()
        matrix = self._matrix(row_at, np.where(keep, np.cumsum(keep) - 1, NONE))
        return Milp(
            name=problem.name,
            sense=problem.sense,
            kind=kind,
            header=header,
            columns=columns[keep],
            cost=cost[keep],
            lower=lower[keep],
            upper=upper[keep],
            integer=np.concatenate(self._integer)[keep],
            rows=names[order],
            lhs=lhs[order] + 0.0,
            rhs=rhs[order] + 0.0,
            matrix=matrix,
            families=tuple(families),
        )

    def _matrix(self, row_at: Ints, column_at: Ints) -> Linear:
        """All entries in their final numbering. Each block is freed as soon as it is copied."""
        key, value = np.empty(self._nonzeros, np.int64), np.empty(self._nonzeros)
        end, shift = 0, len(column_at).bit_length()
        self._entries.reverse()
        while self._entries:
            part = self._entries.pop()
            if (dropped := (row := row_at.take(part.row)) == NONE).any():
                part, row = part.take(~dropped), row[~dropped]
            at = slice(end, end + len(row))
            key[at], value[at] = row << shift | column_at.take(part.column), part.value
            end = at.stop
        assert key[:end].min(initial=0) >= 0, "a column that was left out is still in a row"
        order = np.argsort(key[:end], kind="stable")
        key = key.take(order)
        value, repeats = value.take(order), (key[1:] == key[:-1]).any()
        column = np.bitwise_and(key, (1 << shift) - 1, out=order)
        matrix = Linear(np.right_shift(key, shift, out=key), column, value)
        return matrix.merged() if repeats else matrix


def _joined(blocks: list[_Named]) -> tuple[Texts, Floats, Floats]:
    names, low, high = zip(*((b.names, b.low, b.high) for b in blocks), strict=True)
    return np.concatenate(names), np.concatenate(low), np.concatenate(high)
