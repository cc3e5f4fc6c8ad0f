"""Parses the text by ``grammars/gams.lark``, and says in plain words why it cannot."""

import contextlib
import itertools
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import lark
import numpy as np

from qplib2milp.formats.gams.source import Source
from qplib2milp.formats.parsing.grammar import parser
from qplib2milp.support.errors import InputError

Node = Any
"""A Lark tree or token. The grammar says which, and what its children are."""

DECIMAL_COMMA = "this looks like a decimal comma: GAMS needs a decimal point"

_FRAMES_PER_LEVEL = 40
_STEPS = bytes(((code in b"([{") - (code in b")]}")) % 256 for code in range(256))
_EXPECTED = {
    "SEMICOLON": "';'",
    "_CLOSE": "a closing bracket",
    "RELATION": "=E=, =L= or =G=",
    "NUMBER": "a number",
    "NAME": "a name",
    "DOMAIN": "a set",
    "USING": "'using'",
    "SENSE": "'minimizing' or 'maximizing'",
    "TABLE_BODY": "a table",
}


@contextlib.contextmanager
def recursion_limit_restored() -> Iterator[None]:
    """``parse`` raises Python's recursion limit for deep brackets. This puts it back."""
    limit = sys.getrecursionlimit()
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def parse(source: Source) -> list[Node]:
    """The statements of a file."""
    _check_depth(source)
    try:
        return list(parser("gams", "block").parse(source.text).children)
    except lark.UnexpectedInput as error:
        raise _explained(source, error) from None


def kind_of(node: Node) -> str:
    """A tree's rule, or a token's terminal."""
    return str(node.type if isinstance(node, lark.Token) else node.data)


def position_of(node: Node) -> int:
    while isinstance(node, lark.Tree):
        node = next(child for child in node.children if child is not None)
    return int(node.start_pos)


def tokens(node: Node) -> Iterator[Node]:
    """The tokens of a node, in no order."""
    waiting = [node]
    while waiting:
        if isinstance(part := waiting.pop(), lark.Tree):
            waiting += part.children
        elif part is not None:
            yield part


def text_of(source: Source, node: Node) -> str:
    """An expression as it is written. The tree has lost its brackets, so they are found here."""
    start, end = position_of(node), max(part.start_pos + len(part) for part in tokens(node))
    text = source.text
    depths = [0, *itertools.accumulate((c in "([{") - (c in ")]}") for c in text[start:end])]
    for _ in range(-min(depths)):
        start = max(text.rfind(mark, 0, start) for mark in "([{")
    closing = re.compile(r"[)\]}]").finditer(text, end)
    ends = [match.end() for match in itertools.islice(closing, depths[-1] - min(depths))]
    return text[max(start, 0) : max([end, *ends])]


def inner_statements(statements: Sequence[Node]) -> Iterator[Node]:
    """The statements, and those within them, in the order of the text."""
    waiting = list(reversed(statements))
    while waiting:
        statement = waiting.pop()
        yield statement
        if kind_of(statement) in ("loop", "if", "while", "for", "repeat"):
            blocks = [part for part in statement.children if isinstance(part, lark.Tree)]
            waiting += reversed([s for b in blocks if b.data == "block" for s in b.children])


def token(kind: str, text: str, position: int) -> Node:
    return lark.Token(kind, text, position)


def tree(kind: str, *children: Node) -> Node:
    return lark.Tree(kind, list(children))


def is_decimal_comma(text: str, position: int) -> bool:
    return re.compile(r"(?<=[0-9]),[0-9]").match(text, position) is not None


def _check_depth(source: Source) -> None:
    """Refuse deep brackets before the parser spends time on them, and make room for the rest."""
    steps = np.frombuffer(source.text.encode("ascii", "replace").translate(_STEPS), dtype=np.int8)
    positions = np.flatnonzero(steps != 0)
    level = np.cumsum(steps[positions], dtype=np.int64)
    depth = level - np.minimum.accumulate(np.minimum(level, 0))
    deepest = int(depth.max(initial=0))
    if deepest:
        source.check("max_depth", deepest, int(positions[depth.argmax()]))
    if deepest > 20:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + _FRAMES_PER_LEVEL * deepest))


def _explained(source: Source, error: Any) -> InputError:
    text = source.text
    if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
        cause = "the file ends in the middle of a statement: is it cut off?"
        return source.error(max(len(text.rstrip()) - 1, 0), cause)
    at = error.pos_in_stream
    at += len(text[at : at + 200]) - len(text[at : at + 200].lstrip())
    found = re.compile(r"%[\w.]+%|=[A-Za-z]=|\.\.|\w{1,40}|.?", re.DOTALL).match(text, at)
    word = found[0] if found else ""
    accepted = error.interactive_parser.accepts()
    expected = " or ".join(name for kind, name in _EXPECTED.items() if kind in accepted)
    if is_decimal_comma(text, at):
        cause = DECIMAL_COMMA
    elif word.startswith("%") and len(word) > 1:
        cause = unset_cause(word)
    elif word == "/" and "DATA" in accepted:
        cause = "this list of data has no closing '/'"
    elif word in ("'", '"'):
        cause = "this quotation mark is out of place, or is not closed on its line"
    elif text.startswith(("#", "//", "/*", "!!"), at):
        cause = f"unexpected {word!r}: such a comment needs $eolCom or $onInline before it"
    elif word == "*" and source.lines[source.index(at)].lstrip().startswith("*"):
        cause = "unexpected '*': a comment starts in column 1"
    elif word == "$" and re.match(r" +\$[A-Za-z]{3}", source.lines[source.index(at)]):
        cause = "unexpected '$': a directive starts in column 1, or with $$"
    elif word in ("=", "..", ".", "$") and "KIND" in accepted and "ADD" not in accepted:
        cause = f"unexpected {word!r}: is a ';' missing before this statement?"
    else:
        cause = f"unexpected {word!r}" + (f": expected {expected}" if expected else "")
    return source.error(at, cause)


def unset_cause(text: str) -> str:
    if "." in text:
        return f"only GAMS knows {text}: give it with --set {text.strip('%')}=VALUE"
    return f"{text} has no value: give it one with $set or --set {text.strip('%')}=VALUE"
