"""Quotients that reach the objective through linear terms, as in y = a/b with a price on y.

An empty blend has any quality, and so it would choose the one that pays. These keep to the values
that the stated bounds allow a blend that is not empty.
"""

from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.bounds.poles import stated_spans
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import ratios_in, terms_in
from qplib2milp.model.terms.product import span
from qplib2milp.model.terms.quotient import mean_span
from qplib2milp.support.graph import components
from qplib2milp.support.intervals import Interval, within
from qplib2milp.support.sparse import totals

Priced = dict[int, dict[int, Interval]]

_KNOWN = WeakKeyDictionary[Problem, Priced]()


def priced_quotients(problem: Problem) -> Priced:
    """By row, the range of each. A row that no blend can meet is left out: it asks for none."""
    if problem not in _KNOWN:
        _KNOWN[problem] = _priced(problem)
    return _KNOWN[problem]


def _priced(problem: Problem) -> Priced:
    if not (ratios := ratios_in(problem.extras)):
        return {}
    stated = stated_spans(problem)
    for k, term, arguments in terms_in(problem.extras):
        stated[~k] = term.span([span(terms, stated) for terms in arguments])
        if k in ratios:
            top, bottom = arguments
            stated[~k] = within(stated[~k], mean_span(top, bottom, stated))
    rows = _linked_rows(problem) - {indicator.row for indicator in problem.extras.indicators}
    found, linear = {}, problem.linear
    ends = np.sort(linear.value * np.array([problem.lower, problem.upper])[:, linear.column], 0)
    least, most = (totals(linear.row, end, len(problem.rows)) for end in ends)
    for i in rows & problem.extras.terms.keys():
        terms = problem.extras.terms[i]
        ranges = {~key[0]: stated[key[0]] for key in terms if len(key) == 1 and ~key[0] in ratios}
        low, high = span(terms, stated)
        if ranges and least[i] + low <= problem.rhs[i] and most[i] + high >= problem.lhs[i]:
            found[i] = ranges
    return found


def _linked_rows(problem: Problem) -> set[int]:
    """The rows that a chain of continuous variables links to the objective."""
    linear, q, size = problem.linear, problem.quadratic, len(problem.variables)
    linear = linear.take(~problem.integer[linear.column])
    paid = np.r_[np.flatnonzero(problem.cost), q.left[(q.row == OBJECTIVE) & (q.left == q.right)]]
    label = components(linear.column, size + linear.row, size + len(problem.rows))
    return set(np.flatnonzero(np.isin(label[size:], label[paid])).tolist())
