"""Each pool is cut into fixed shares s_t, and each share goes to one outlet (Dey and Gupte, 2015).

    Σ_k Z_tk = 1          y_k = Σ_t s_t Z_tk          w_ik = Σ_t u_itk
    Σ_k u_itk = s_t x_i   Σ_i u_itk <= min(s_t γ, υ_k) Z_tk

The columns are v_itk = u_itk/s_t, a copy of x_i as in any encoding.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qplib2milp.model.sparse import floats, run_starts
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.copies import new_copies, tie_copies
from qplib2milp.reformulate.encodings.digits import FAMILY, add_expansion
from qplib2milp.reformulate.grid import Batch


def add_shares(build: Builder, batch: Batch, shares: Sequence[float]) -> None:
    factors, links = batch.bilinear.factors, batch.bilinear.links
    build.expect(3 * len(shares) * len(links))
    labels = range(1, len(shares) + 1)
    digits = build.columns(FAMILY, "z", batch.factor_names, 0, 1, labels=labels, integer=True)
    copies = new_copies(build, batch, FAMILY, "v", labels)
    add_expansion(build, batch, np.tile(floats(shares), (len(factors), 1)), digits, copies)

    first = run_starts(factors.pool)
    rows = build.rows(FAMILY, "one", batch.factor_names[first], 1, 1, labels=labels)
    build.add(rows[np.searchsorted(factors.pool[first], factors.pool)], digits)
    key = factors.pool[links.factor] * (links.partner.max() + 1) + links.partner
    _, first, partner = np.unique(key, return_index=True, return_inverse=True)
    rows = build.rows(FAMILY, "x", batch.link_names[first], 0, 0, labels=labels)
    build.add(rows[partner], copies)
    build.add(rows, links.partner[first, None], -1)

    caps = batch.cap(floats(shares)[None, :])
    tie_copies(build, replace(batch, lean=True), FAMILY, labels, digits, copies, caps=caps)
