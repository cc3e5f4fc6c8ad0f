"""Which factors go on a grid, what they multiply, and the bounds on those products."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from qplib2milp.model.sparse import Bools, Floats, Ints, Linear
from qplib2milp.model.structure import Pool, Side, Structure

NONE = -1
"""In an array of indices: there is none."""

TOLERANCE = 1e-9
"""Bounds that differ by less than this, relatively, count as equal."""


@dataclass(frozen=True, eq=False)
class _Table:
    """Parallel arrays."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, which: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, f.name)[which] for f in fields(self)))

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class Factors(_Table):
    """The variables y that take few values, between ``low`` and ``high``."""

    column: Ints
    low: Floats
    high: Floats
    integer: Bools
    bits: Ints  # 0 unless --discretize gave the factor its own
    pool: Ints  # an index into Selection.pools, or NONE


@dataclass(frozen=True, eq=False)
class Links(_Table):
    """The products ``result = partner * factor``.

    ``low <= partner <= high``, unless ``carrier`` is another link of the same factor: then the
    partner is a quality mass, between ``low`` and ``high`` times the carrier's partner.
    """

    factor: Ints
    partner: Ints
    result: Ints
    low: Floats
    high: Floats
    carrier: Ints


@dataclass(frozen=True, eq=False)
class Sums(_Table):
    """Bounded products: x = Σ c·partner <= gamma and w = Σ c·result <= upsilon, all partners >= 0.

    Each bound has the row that proves it, or NONE where variable bounds do.
    """

    factor: Ints
    gamma: Floats
    upsilon: Floats
    gamma_row: Ints
    upsilon_row: Ints


@dataclass(frozen=True, eq=False)
class Bilinear:
    """Factors with their links and sums. ``members`` has the entries (sum, link, weight c)."""

    factors: Factors
    links: Links
    sums: Sums
    members: Linear

    @property
    def nontrivial(self) -> Bools:
        sums = self.sums
        reach = sums.gamma * self.factors.high[sums.factor]
        return (sums.upsilon >= 0) & (sums.upsilon < reach * (1 - TOLERANCE))

    def take(self, chosen: Bools) -> "Bilinear":
        """The part that belongs to the chosen factors."""
        if chosen.all():
            return self
        keep_link, keep_sum = chosen[self.links.factor], chosen[self.sums.factor]
        links, sums = self.links.take(keep_link), self.sums.take(keep_sum)
        members = self.members.take(keep_sum[self.members.row])
        factor, link, total = (np.cumsum(keep) - 1 for keep in (chosen, keep_link, keep_sum))
        links.factor[:] = factor[links.factor]
        links.carrier[:] = np.where(links.carrier == NONE, NONE, link[links.carrier])
        sums.factor[:] = factor[sums.factor]
        members = Linear(total[members.row], link[members.column], members.value)
        return Bilinear(self.factors.take(chosen), links, sums, members)

    @staticmethod
    def join(parts: list["Bilinear"]) -> "Bilinear":
        links = Links.join([part.links for part in parts])
        sums = Sums.join([part.sums for part in parts])
        members = []
        factor = link = total = 0
        for part in parts:
            its_links = slice(link, link + len(part.links))
            links.factor[its_links] += factor
            links.carrier[its_links] += np.where(part.links.carrier == NONE, 0, link)
            sums.factor[total : total + len(part.sums)] += factor
            row, column, weight = part.members
            members.append(Linear(row + total, column + link, weight))
            factor, link, total = factor + len(part.factors), its_links.stop, total + len(part.sums)
        factors = Factors.join([part.factors for part in parts])
        return Bilinear(factors, links, sums, Linear.join(members))


@dataclass(frozen=True, eq=False)
class Selection:
    structure: Structure
    pools: tuple[tuple[Pool, str], ...]  # each with its formulation, sb or pq
    bilinear: Bilinear
    loose: Ints  # the entries of Structure.products that lie outside these pools
    identities: Linear  # (r, column, value): RLT rows, equal to 0, for fractions outside pools
    lower: Floats  # column bounds, with those that were assumed or that a grid needs
    upper: Floats
    assumed: Ints  # the columns whose bound was assumed

    @property
    def sides(self) -> list[Side]:
        return [pool.sides[formulation] for pool, formulation in self.pools]

    @property
    def left_out(self) -> Ints:
        """The file's variables that the MILP does without, to be worked out from the flows."""
        gone = [
            contents.columns
            for (pool, _), side in zip(self.pools, self.sides, strict=True)
            for contents in pool.contents
            if contents.columns[0] != side.fractions[0]
        ]
        return np.concatenate([self.assumed[:0], *gone])
