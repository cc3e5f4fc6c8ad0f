"""Assignments to sets, parameters and the attributes of variables."""

import re
from collections.abc import Callable
from math import isinf

from qplib2milp.formats.gams.expressions import Expressions
from qplib2milp.formats.gams.indexing import NOWHERE
from qplib2milp.formats.gams.joins import Scope
from qplib2milp.formats.gams.store import VARIABLE_ATTRIBUTES, Symbol, SymbolValues
from qplib2milp.formats.gams.syntax import Node, kind_of, token

Action = Callable[[], None]

_VALUE = re.compile(r"(\w++)\.(\w++) *+=([^;]*+);")


class Assignments:
    """With ``keep_zeros``, a parameter tells an assigned 0 from no value, as pooling data must."""

    def __init__(self, expressions: Expressions, keep_zeros: bool) -> None:
        self.expressions = expressions
        self.indexing = expressions.indexing
        self.store = expressions.store
        self.source = expressions.source
        self.keep_zeros = keep_zeros

    def targets(self, statement: Node) -> list[SymbolValues]:
        """The tables that a statement itself may change."""
        kind = kind_of(statement)
        if kind == "assignment":
            return self._target(statement.children[0].children[0])[1]
        if kind == "for":
            return self._target(statement.children[1])[1]
        if kind == "option":
            return [table for part in statement.children for table in self.option_targets(part)]
        if kind == "VALUES":
            start, matches = statement.start_pos, _VALUE.finditer(statement)
            return [
                t for match in matches for t in self._value_target(match, start + match.start())
            ]
        return []

    def option_targets(self, setting: Node) -> list[SymbolValues]:
        name, value = setting.children
        if name.lower() in ("clear", "kill", "shuffle") and value:
            name = token("NAME", value[1:].strip(), value.start_pos)
        elif not value or value[0] not in "<>":
            return []
        elif value[0] == ">":
            name = token("NAME", value[1:].strip(), value.start_pos)
        symbol = self.store.find(name)
        return list(map(symbol.table, VARIABLE_ATTRIBUTES if symbol.kind == "variable" else [""]))

    def _target(self, reference: Node) -> tuple[Symbol, list[SymbolValues]]:
        name, suffix, _ = reference.children
        symbol = self.store.find(name)
        return symbol, self._tables(symbol, suffix[1:].lower() if suffix else "", name.start_pos)

    def _tables(self, symbol: Symbol, attribute: str, position: int) -> list[SymbolValues]:
        if symbol.kind == "variable" and attribute in VARIABLE_ATTRIBUTES:
            return list(map(symbol.table, VARIABLE_ATTRIBUTES[attribute]))
        if symbol.kind in ("set", "parameter") and not attribute:
            return [symbol.table()]
        if symbol.kind in ("equation", "model", "file") and attribute:
            # The others steer a solver or the output. These two decide on indicator rows.
            return [symbol.table(attribute)] if attribute in ("optfile", "ap") else []
        name = f"{symbol.name}.{attribute}".rstrip(".")
        hint = ": use .lo, .up, .fx or .l" if symbol.kind == "variable" else ""
        raise self.source.error(position, f"the {symbol.kind} {name} cannot be assigned{hint}")

    def _value_target(self, match: re.Match[str], position: int) -> list[SymbolValues]:
        store, name = self.store, match[1]
        symbol = store.symbols.get(name.lower()) or store.find(token("NAME", name, position))
        tables = self._tables(symbol, match[2], position)
        if symbol.domain != []:
            store.domain(symbol, 0, position)
        return tables

    def values(self, run: Node) -> None:
        """Run a VALUES token: numbers for the attributes of scalar variables."""
        for match in _VALUE.finditer(run):
            value, position = float(match[3]), run.start_pos + match.start()
            if isinf(value):
                cause = "this number is too large: write INF for no limit"
                raise self.source.error(position, cause)
            for table in self._value_target(match, position):
                table.put((), value)
                table.assigned_at, table.unknown = position, None

    def assignment(self, node: Node, scope: Scope) -> Action:
        """All right sides are computed before any is stored."""
        (reference, *conditions), right = node.children[0].children, node.children[-1]
        if len(node.children) == 3:  # a $= b is a$b = b
            conditions.append(right)
        symbol, tables = self._target(reference)
        if not tables:
            return lambda: None
        expressions, position = self.expressions, reference.children[0].start_pos
        arguments = reference.children[2]
        indices = arguments.children if arguments else ()
        domain = self.indexing.control(indices, scope, position, left=True)
        key = self.indexing.key(symbol, arguments, domain.scope, position)
        sparse = symbol.kind == "set" or (symbol.kind == "parameter" and not self.keep_zeros)

        # Where the right side is sparse, visit its entries and those that it overwrites.
        hints = expressions.hints(conditions, domain)
        old = self.indexing.pattern(reference, domain.scope) if sparse else None
        choices = [hints]
        own = expressions.hints([right] if old else [], domain)
        if old and (own.patterns or own.solvable(domain)):
            filled = expressions.hints([*conditions, right], domain)
            choices = [filled, hints._replace(patterns=[*hints.patterns, old])]
        runs = [expressions.passes(domain, conditions, choice) for choice in choices]
        value = (expressions.truth if symbol.kind == "set" else expressions.number)(
            right, runs[0][1]
        )
        whole = (
            not conditions
            and len(domain.fresh) == len(indices)
            and all(
                kind_of(index) == "reference"
                and not index.children[2]
                and self.store.find(index.children[0]) is parent
                for index, parent in zip(indices, symbol.domain or (), strict=False)
            )
        )

        def run() -> None:
            results = {key(): value() for passes, _ in runs for _ in passes()}
            if symbol.type == "singleton":
                results = {labels: 1.0 for labels, result in results.items() if result}
                if len(results) > 1:
                    cause = f"the singleton set {symbol.name} gets several elements"
                    raise self.source.error(position, cause)
                self.store.hold(-len(tables[0].values), position)
                tables[0].clear()
            for table in tables:
                table.assigned_at = position
                table.unknown = None if whole else table.unknown
                before = len(table.values)
                for labels, result in results.items():
                    if sparse and not result:
                        table.remove(labels)
                    elif NOWHERE not in labels:
                        table.put(labels, 1.0 if symbol.kind == "set" else result)
                self.store.hold(len(table.values) - before, position)

        return run
