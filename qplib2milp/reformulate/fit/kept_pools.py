"""Σ_a c_a = 1 and w_ak = c_a·Y_k   ==>   a pool, even where other rows use the contents c

Such contents cannot leave the model, as a blending law with terms c_a·c_b shows. So the pool has
only the side that the file states, and on that side it gets its RLT rows and the paper's cuts.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qplib2milp.model.structure import Pool, Side, Structure
from qplib2milp.reformulate.chain import Reduction
from qplib2milp.support.sparse import Lookup, ints


@dataclass(frozen=True, eq=False)
class KeptPools(Reduction[Structure]):
    @classmethod
    def apply(cls, structure: Structure) -> Self:
        columns, (w, left, right) = structure.columns, structure.products
        row, member, _ = structure.simplices
        plain = ~columns.integer & (columns.lower >= 0) & (columns.lower < columns.upper)
        for pool in structure.pools:
            plain[np.r_[left[pool.products], right[pool.products]]] = False
        sums = np.bincount(member, minlength=len(columns))
        unfit = np.isin(row, row[~plain[member] | (sums[member] > 1)])
        simplex = np.full(len(columns), -1)
        simplex[member[~unfit]] = row[~unfit]
        blocks: dict[int, dict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        for content, flow in ((left, right), (right, left)):
            for t in np.flatnonzero((simplex[content] >= 0) & (plain & (sums == 0))[flow]).tolist():
                blocks[int(simplex[content[t]])][int(flow[t])][int(content[t])] = t
        members, pools = Lookup(row, len(structure.rows.lhs)), []
        for i, block in sorted(blocks.items()):
            contents = member[members.find(ints([i]))[1]]
            flows = sorted(flow for flow, terms in block.items() if len(terms) == len(contents))
            if len(flows) > 1 and len(contents) > 1:
                at = ints([[block[flow][c] for flow in flows] for c in contents.tolist()])
                side = Side(contents, ints(flows), w[at], stated=True)
                pools.append(Pool("kept", {"pq": side}, (), np.sort(at, axis=None), (i,)))
        return cls(replace(structure, pools=(*structure.pools, *pools)) if pools else structure)
