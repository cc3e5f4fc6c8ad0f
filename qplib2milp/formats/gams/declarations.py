"""The first pass: declarations with their data, and the definitions of equations.

As in GAMS, all of these take effect before any assignment runs, wherever they stand.
"""

import re
from collections.abc import Iterable
from math import isinf, isnan

from qplib2milp.formats.gams.conditions import unquoted
from qplib2milp.formats.gams.includes import file_name
from qplib2milp.formats.gams.records import Entry, list_entries
from qplib2milp.formats.gams.store import (
    CONSTANTS,
    VARIABLE_ATTRIBUTES,
    Store,
    Symbol,
    with_article,
)
from qplib2milp.formats.gams.syntax import Node, kind_of, position_of, token
from qplib2milp.formats.gams.tables import table_entries
from qplib2milp.formats.gams.terms import PlainRow

_ROW = re.compile(r"(\w++)\s*+\.\.([^=]*+)=(.)=([^;]*+);\s*+")
_NAME = re.compile(r"\w++")
_MODEL_PART = re.compile(r"(-?)\s*+([^\s,+-]++)")
_RESERVED = frozenset([*CONSTANTS, "all", "and", "card", "not", "or", "ord", "prod", "sum", "xor"])


def declare(store: Store, statements: list[Node]) -> list[Node]:
    """Fill the store, and return the statements that are left to run."""
    declarations = _Declarations(store)
    handlers = {
        "declaration": declarations.declaration,
        "table": declarations.table,
        "alias": declarations.alias,
        "definition": declarations.definition,
        "ROWS": declarations.rows,
    }
    rest = []
    for statement in statements:
        if handler := handlers.get(kind_of(statement)):
            handler(statement)
        else:
            rest.append(statement)
    declarations.finish()
    store.statements = rest
    return rest


class _Declarations:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.source = store.source
        self.universe = Symbol("*", "set", 0, [None])
        self.unchecked: list[tuple[int, Symbol, Symbol, int]] = []  # the set's data may come later
        self.implicit: set[tuple[Symbol, int]] = set()  # the domains that are written i<

    def declaration(self, node: Node) -> None:
        keyword, *items = node.children
        *qualifier, word = keyword.lower().removesuffix("s").split()
        kind = "parameter" if word == "scalar" else word
        variety = "".join(qualifier)
        for item in items:
            if kind_of(item) == "NAMES":
                names = [(m[0], item.start_pos + m.start()) for m in _NAME.finditer(item)]
                domain = data = None
            else:
                name, domain, _, data = item.children
                names = [(name.value, name.start_pos)]
            for name, position in names:
                symbol = self._symbol(name, kind, position)
                if symbol.listed_at == keyword.start_pos:
                    self.source.note(position, f"{name} stands twice in this list, and counts once")
                symbol.listed_at = keyword.start_pos
                symbol.type = variety or symbol.type
                if word == "scalar":
                    self.store.domain(symbol, 0, position)
            if domain is not None:
                self._set_domain(symbol, domain)
            if data is not None:
                self._data(symbol, data)

    def _symbol(self, name: str, kind: str, position: int) -> Symbol:
        lower = name.lower()
        symbol = self.store.symbols.get(lower)
        if symbol is None:
            if lower in _RESERVED:
                raise self.source.error(position, f"{name} is a reserved word of GAMS")
            symbol = self.store.symbols[lower] = Symbol(name, kind, position)
        elif symbol.kind != kind:
            earlier = f"{with_article(symbol.kind)} on {self.source.where(symbol.position)}"
            raise self.source.error(position, f"{name} is already declared as {earlier}")
        return symbol

    def _set_domain(self, symbol: Symbol, node: Node) -> None:
        domain: list[Symbol | None] = []
        for name in node.children:
            if name.endswith("<"):
                self.implicit.add((symbol, len(domain)))
            plain = token("NAME", name.removesuffix("<"), name.start_pos)
            parent = None if name == "*" else self.store.find(plain, "set")
            if parent is symbol or parent is self.universe:
                parent = None
            if parent:
                self.store.domain(parent, 1, name.start_pos)
            domain.append(parent)
        if symbol.domain is not None and symbol.domain != domain:
            cause = f"{symbol.name} has another domain on {self.source.where(symbol.position)}"
            raise self.source.error(position_of(node), cause)
        symbol.domain = domain

    def _data(self, symbol: Symbol, data: Node) -> None:
        if symbol.kind == "model":
            self._model(symbol, data)
        elif symbol.kind in ("set", "parameter", "variable"):
            self._fill(symbol, list_entries(self.store, symbol, data), data.start_pos)
        elif symbol.kind == "file":
            symbol.definition = file_name(unquoted(data[1:-1]))
        else:
            cause = f"data for {with_article(symbol.kind)} is not supported"
            raise self.source.error(data.start_pos, cause, "unsupported")

    def table(self, node: Node) -> None:
        keyword, name, domain, body = node.children
        kind = "set" if keyword.lower().startswith("set") else "parameter"
        symbol = self._symbol(name.value, kind, name.start_pos)
        if domain is not None:
            self._set_domain(symbol, domain)
        self._fill(symbol, table_entries(self.store, symbol, body), name.start_pos)
        if body.end_pos == len(self.source.text):
            cause = f"the file ends in table {name}, without a ';': is it cut off?"
            self.source.note(name.start_pos, cause)

    def _fill(self, symbol: Symbol, entries: Iterable[Entry], start: int) -> None:
        multi = self.source.switch("multi", start)
        if symbol.has_data and not multi.startswith("on"):
            cause = f"{symbol.name} already has data ($onMulti allows more)"
            raise self.source.error(start, cause)
        if multi == "onmultir":
            self._recheck(symbol, start)
            symbol.tables.clear()
        seen = set()
        for key, value, position in entries:
            if self.source.phantoms and any(self._is_phantom(label, position) for label in key):
                continue
            symbol.may_be_na |= isnan(value)
            if key in seen:
                raise self.source.error(position, f"{self.store.name(symbol, key)} is given twice")
            seen.add(key)
            self.store.hold(1, position)
            attributes: tuple[str, ...] = ("",)
            if symbol.kind == "variable":
                attributes = self._attributes(self.store.labels[key[-1]], position)
                key = key[:-1]
            for place, parent in enumerate(self.store.domain(symbol, len(key), position)):
                if parent and (key[place],) not in parent.table().values:
                    self._new_label(key[place], parent, symbol, place, position)
            if value or symbol.kind != "set":
                for attribute in attributes:
                    symbol.table(attribute).put(key, value)
        symbol.has_data = True
        if symbol.type == "singleton" and len(seen) > 1:
            raise self.source.error(start, f"the singleton set {symbol.name} has several elements")

    def _is_phantom(self, label: int, position: int) -> bool:
        text = self.store.labels[label]
        index = self.source.phantoms.get(text.lower())
        if index is not None and index > self.source.index(position):
            raise self.source.error(position, f"'{text}' is used here, before its $phantom")
        return index is not None

    def _recheck(self, parent: Symbol, position: int) -> None:
        """A set is being replaced: what is declared over it must still lie within it."""
        for symbol in set(self.store.symbols.values()) if parent.kind == "set" else ():
            for place in (k for k, other in enumerate(symbol.domain or ()) if other is parent):
                labels = {key[place] for table in symbol.tables.values() for key in table.values}
                self.unchecked += [(label, parent, symbol, position) for label in labels]

    def _attributes(self, label: str, position: int) -> tuple[str, ...]:
        if label.lower() not in VARIABLE_ATTRIBUTES:
            raise self.source.error(position, f"{label} is no attribute of a variable, such as up")
        return VARIABLE_ATTRIBUTES[label.lower()]

    def _new_label(self, label: int, parent: Symbol, symbol: Symbol, place: int, at: int) -> None:
        if (symbol, place) in self.implicit:
            parent.table().put((label,), 1.0)
        elif parent.has_data and not self.source.switches.get("multi"):
            raise self.store.outside(label, parent, symbol, at)
        else:
            self.unchecked.append((label, parent, symbol, at))

    def finish(self) -> None:
        for label, parent, symbol, position in self.unchecked:
            if (label,) not in parent.table().values:
                raise self.store.outside(label, parent, symbol, position)
        if self.universe.has_data:
            for label, text in enumerate(self.store.labels):
                if text.lower() not in self.source.phantoms:
                    self.universe.table().put((label,), 1.0)

    def alias(self, node: Node) -> None:
        symbols = self.store.symbols
        for group in node.children:
            known = [name for name in group.children if name == "*" or name.lower() in symbols]
            if not known:
                raise self.source.error(position_of(group), "none of these sets is declared")
            original = self.universe if known[0] == "*" else self.store.find(known[0], "set")
            self.universe.has_data |= original is self.universe
            for name in group.children:
                if name != "*" and symbols.setdefault(name.lower(), original) is not original:
                    raise self.source.error(name.start_pos, f"{name} is already declared")

    def _model(self, model: Symbol, data: Node) -> None:
        if model.definition is not None:
            raise self.source.error(data.start_pos, f"the model {model.name} is defined twice")
        chosen: set[Symbol] = set()
        for match in _MODEL_PART.finditer(data, 1, len(data) - 1):
            name = token("NAME", match[2], data.start_pos + match.start(2))
            if not _NAME.fullmatch(name):
                cause = f"{name} is not supported in a model: list whole equations or models"
                raise self.source.error(name.start_pos, cause, "unsupported")
            if name.lower() == "all":
                equations = self.store.of_kind("equation")
            else:
                part = self.store.find(name, "equation", "model")
                equations = [part] if part.kind == "equation" else part.definition or []
            (chosen.difference_update if match[1] else chosen.update)(equations)
        model.definition = sorted(chosen, key=lambda equation: equation.position)

    def definition(self, node: Node) -> None:
        name, suffix, _ = node.children[0].children[0].children
        if suffix:
            raise self.source.error(suffix.start_pos, f"an equation is defined without {suffix}")
        self._define(name.value, name.start_pos, node)

    def rows(self, run: Node) -> None:
        start = run.start_pos
        for match in _ROW.finditer(run):
            name, terms, relation, rhs = match.groups()
            position = start + match.start()
            row = PlainRow(position, terms, start + match.start(2), relation.lower(), float(rhs))
            if isinf(row.rhs):
                raise self.source.error(start + match.start(4), "this number is too large")
            self._define(name, position, row)

    def _define(self, name: str, position: int, definition: Node) -> None:
        equation = self.store.symbols.get(name.lower())
        if equation is None or equation.kind != "equation":
            equation = self.store.find(token("NAME", name, position), "equation")
        if equation.definition is not None:
            raise self.source.error(position, f"the equation {name} is defined twice")
        equation.definition = definition
