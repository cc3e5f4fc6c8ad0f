"""What analysis finds in a problem, whatever the options: lifted products and pools."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from qplib2milp.model.domain import Domain
from qplib2milp.model.problem import Problem
from qplib2milp.support.errors import and_more
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear


class Products(NamedTuple):
    """Column ``result[t]`` stands for ``x[left[t]] * x[right[t]]``."""

    result: Ints
    left: Ints
    right: Ints

    def take(self, which: Ints | Bools) -> "Products":
        return Products(self.result[which], self.left[which], self.right[which])


@dataclass(frozen=True, eq=False)
class Columns:
    """The problem's variables, then every column that lifting or a pool may add."""

    names: Sequence[str]  # legal in a file
    subjects: Sequence[
        str
    ]  # short and unique: the subject in the names of what belongs to the column
    lower: Floats
    upper: Floats
    integer: Bools
    cost: Floats

    def __len__(self) -> int:
        return len(self.names)

    def first_and_more(self, columns: Ints) -> str:
        return and_more(self.names[columns[0]], len(columns))


@dataclass(frozen=True, eq=False)
class Rows:
    """The problem's rows, linear in the lifted columns, then the rows that define added sums.

    A row that only defined a product has no entries left and no finite side.
    """

    lhs: Floats
    rhs: Floats
    matrix: Linear
    sums: Ints  # the column that each added row defines


@dataclass(frozen=True, eq=False)
class Side:
    """One way to write a pool: ``paths[f, p] = fractions[f] * partners[p]``, Σ fractions = 1.

    The partners are flows, whose sum is the pool's throughput. Where ``quality_range`` is given,
    only the first one is, and partner 1 + a is a quality mass: that flow times a value in
    ``quality_range[a]``.
    """

    fractions: Ints
    partners: Ints
    paths: Ints
    stated: bool  # whether the file has these fractions
    quality_range: Floats | None = None

    @property
    def flows(self) -> Ints:
        """The paths that add up to the throughput."""
        return self.paths if self.quality_range is None else self.paths[:, :1]

    @property
    def identities(self) -> Linear:
        """The RLT rows Σ_f paths[f, p] − partners[p] = 0, numbered by p."""
        rows = np.arange(len(self.partners))
        return Linear.join([Linear.of(rows, self.paths, 1.0), Linear.of(rows, self.partners, -1.0)])


@dataclass(frozen=True, eq=False)
class Contents:
    """Variables of the file that are ratios of a pool's flows, and can be left out of the MILP.

    With m the sum of the lines of ``paths``, they are ``values @ m / (weights @ m)``; ``values``
    of None is the identity. Their bounds and their own ``rows`` hold when ``limits @ line <= 0``
    for every line of ``paths``.
    """

    columns: Ints
    rows: Ints
    paths: Ints
    values: Floats | None
    weights: Floats
    limits: Floats
    when_empty: Floats  # allowed values, for a pool with no flow

    @property
    def limit_rows(self) -> Linear:
        """The entries of ``limits @ line``, numbered by line and then by limit."""
        limit, at = np.nonzero(self.limits)
        first = len(self.limits) * np.arange(len(self.paths))[:, None]
        return Linear.of(first + limit, self.paths[:, at], self.limits[limit, at])


PoolKind = Literal[
    "fractions", "proportions", "splits", "both", "streams", "unbalanced", "qualities", "kept"
]


@dataclass(frozen=True, eq=False)
class Pool:
    """A block of products of rank one.

    ``kind`` is what the file states: proportions, split fractions or both; ``fractions`` where no
    row tells which of the two, which then count as proportions; or else qualities,
    which are of kind ``streams`` where the streams behind them were recovered, and ``unbalanced``
    where they were but no row makes the inflows add up to the outflows. A pool whose
    fractions other rows use is ``kept`` on the side that the file has, its only one.
    """

    kind: PoolKind
    sides: Mapping[str, Side]  # "sb" and, where the pool is a blend of known streams, "pq"
    contents: tuple[Contents, ...]
    products: Ints  # its entries in Structure.products
    balance_rows: tuple[int, ...]  # the rows that make its flows add up
    implied_rows: tuple[int, ...] = ()  # the rows that its paths make redundant
    masses: Linear | None = None  # with streams: each quality times outflow, in terms of paths
    inflows: Ints | None = None  # for qualities: other columns that add up to the throughput
    guessed: bool = False  # no specification tells its streams from its outlets


@dataclass(frozen=True, eq=False)
class Structure:
    problem: Problem
    columns: Columns
    rows: Rows
    products: Products
    pools: tuple[Pool, ...]
    simplices: Linear  # the rows Σ y = 1 over nonnegative columns
    domain: Domain  # the columns' bounds, and those of qualities as means of inflows
    regrouped: Ints  # factors of the file that were replaced by a sum

    def masses(self, pools: Iterable[Pool]) -> tuple[Linear, Ints, Linear]:
        """These pools' products of a quality and an outflow, in terms of their paths.

        Returns definitions for those that lifting added, then the columns of those that the file
        has, and a row equal to 0 for each of them.
        """
        masses = Linear.join(pool.masses for pool in pools if pool.masses)
        added = masses.row >= len(self.problem.variables)
        own = masses.take(~added)
        stated, which = np.unique(own.row, return_inverse=True)
        rows = [Linear(which, own.column, own.value), Linear.of(np.arange(len(stated)), stated, -1)]
        return masses.take(added), stated, Linear.join(rows)
