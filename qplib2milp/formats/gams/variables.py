"""The variables of a solve: their bounds, and which are integer, semicontinuous or in a set."""

from collections.abc import Iterator
from math import inf

import numpy as np

from qplib2milp.formats.gams.store import Key, Store, Symbol
from qplib2milp.model.extras import Semicontinuous, SpecialSet
from qplib2milp.support.sparse import Bools, floats

CONTINUOUS = ("lp", "qcp", "nlp", "dnlp")
RELAXED = ("rmip", "rmiqcp", "rminlp")

_OLD_LIMIT = 100.0  # GAMS's upper bound for an integer that has none, in old versions
_NO_LIMIT = 1e100  # Pyomo's way to write that an integer has no bound


class Variables:
    """``entries`` are the problem's columns, and ``position`` is that of the solve."""

    def __init__(
        self, store: Store, entries: list[tuple[Symbol, Key]], model_type: str, position: int
    ) -> None:
        self.store, self.source, self.entries = store, store.source, entries
        self.relaxed = model_type in RELAXED
        self.types = np.array([symbol.type for symbol, _ in entries])
        lower = floats([self._attribute(symbol, key, "lo") for symbol, key in entries])
        upper = floats([self._attribute(symbol, key, "up") for symbol, key in entries])

        binary, whole = self.types == "binary", np.isin(self.types, ["integer", "semiint"])
        for j in np.flatnonzero(binary & ((lower < 0) | (upper > 1)))[:1]:
            cause = (
                f"the binary {store.name(*entries[j])} has a bound beyond 0 and 1; it is cut back"
            )
            self.source.note(entries[j][0].position, cause)
        self.lower = np.where(binary, np.maximum(lower, 0.0), lower)
        self.upper = np.where(binary, np.minimum(upper, 1.0), upper)
        self.lower[whole & (lower <= -_NO_LIMIT)] = -inf
        self.upper[whole & (upper >= _NO_LIMIT)] = inf
        self.if_unbounded = self._old_limit(whole & (upper == inf))

        self.integer = self._discrete("binary", "integer", "semiint")
        self.semicontinuous = list(self._gaps())
        self.sets = list(self._sets())
        if model_type in CONTINUOUS and (self.integer.any() or self.semicontinuous or self.sets):
            what = "integer" if self.integer.any() else "discrete"
            self.source.note(
                position,
                f"the model type {model_type.upper()} allows no {what} variables, "
                f"but the model has some; they stay {what}",
            )

    def levels(self, names: list[str]) -> dict[str, float]:
        """The starting values. They only guide a search, so one that is not known does no harm."""
        tables = ((symbol.tables.get("l"), key) for symbol, key in self.entries)
        values = (None if table is None else table.values.get(key) for table, key in tables)
        return {name: value for name, value in zip(names, values, strict=True) if value is not None}

    def _attribute(self, symbol: Symbol, key: Key, attribute: str) -> float:
        table = symbol.tables.get(attribute)
        if table is None:
            return symbol.default(attribute)
        if table.unknown:
            self.store.require_known(table, symbol.position)
        return table.values[key] if key in table.values else symbol.default(attribute)

    def _discrete(self, *types: str) -> Bools:
        """The variables of these types that neither the model type nor a priority relaxes."""
        chosen = np.isin(self.types, types) & (not self.relaxed)
        for j in np.flatnonzero(chosen).tolist():
            chosen[j] = self._attribute(*self.entries[j], "prior") != inf
        return chosen

    def _old_limit(self, unlimited: Bools) -> tuple[str, ...]:
        """Follow option intVarUp. Without it, give the advice for a model that is unbounded."""
        option = self.store.options.get("intvarup")
        if option == "1":
            self.upper[unlimited] = _OLD_LIMIT
        if option or not unlimited.any():
            return ()
        name = self.store.name(*self.entries[int(unlimited.argmax())])
        return (
            f"the integer variable {name} has no upper bound, where old versions of GAMS took 100; "
            "if the model was written for those, put 'option intVarUp = 1;' before the solve",
        )

    def _gaps(self) -> Iterator[Semicontinuous]:
        kept = self._discrete("semicont", "semiint")
        for j in np.flatnonzero(np.isin(self.types, ["semicont", "semiint"])).tolist():
            lower, upper = float(self.lower[j]), float(self.upper[j])
            if lower <= upper and (lower > 0 or upper < 0):
                if kept[j]:
                    yield Semicontinuous(j, lower, upper)
                else:
                    self.lower[j], self.upper[j] = min(lower, 0.0), max(upper, 0.0)

    def _sets(self) -> Iterator[SpecialSet]:
        """The last index runs over one set. A position stands for each set's line."""
        kept, groups = self._discrete("sos1", "sos2"), dict[tuple[Symbol, Key], list[int]]()
        for j in np.flatnonzero(np.isin(self.types, ["sos1", "sos2"])).tolist():
            symbol, key = self.entries[j]
            groups.setdefault((symbol, key[:-1]), []).append(j)
        noted: set[Symbol] = set()
        for (symbol, head), columns in groups.items():
            name, order = self.store.name(symbol, head), int(symbol.type[-1])
            if len(columns) <= order or not kept[columns].any():
                continue
            if not kept[columns].all():
                cause = f"only some members of the set {name} have an infinite priority"
                raise self.source.error(symbol.position, cause, "unsupported")
            columns.sort(key=lambda j: self.entries[j][1])
            if order == 2 and symbol not in noted and not self._as_declared(symbol, columns):
                noted.add(symbol)
                self.source.note(
                    symbol.position,
                    f"neighbours in the SOS2 set {name} are not those of its last index: its "
                    "members are those in some row, in the order in which labels first occur",
                )
            weights = tuple(map(float, range(1, len(columns) + 1)))
            yield SpecialSet(name, order, tuple(columns), weights, symbol.position)

    def _as_declared(self, symbol: Symbol, columns: list[int]) -> bool:
        members = [self.entries[j][1][-1:] for j in columns]
        parent = symbol.domain[-1] if symbol.domain else None
        declared = list(parent.table().values) if parent else members
        first = declared.index(members[0]) if members[0] in declared else 0
        return declared[first : first + len(members)] == members
