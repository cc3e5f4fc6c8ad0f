"""Cuts an LP file into its sections."""

import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from qplib2milp.support.errors import InputError

_SUPPORTED = {
    "min": "min(?:imi[sz]e|imum)?",
    "max": "max(?:imi[sz]e|imum)?",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.?|st\.?|delayed[ \t]+rows",
    "lazy": r"lazy[ \t]+constraints(?:[ \t]+\d+(?=[ \t]*\n))?",  # Gurobi adds a level
    "cuts": r"(?:user|model)[ \t]+cuts",
    "general": r"general[ \t]+constr\w*|gencons|g\.c\.",
    "tree rows": r"nonlinear[ \t]+constraints",
    "tree objective": r"nonlinear[ \t]+objective",
    "bounds": "bounds?",
    "integers": "gen(?:erals?)?|integers?",
    "binaries": "bin(?:ary|aries)?",
    "semi-integers": r"semi[- \t]*integers?|s\.i\.",
    "semis": r"semi[- \t]*continuous|semis?|s\.c\.",
    "sets": "sos[12]?",
    "end": "end",
}
_UNSUPPORTED = {
    "partial integers": r"partial[ \t]+integers?|p\.i\.",
    "piecewise linear functions": "pwl(?:obj)?",
    "scenarios": "scenario",
}
_SECTIONS = _UNSUPPORTED | _SUPPORTED
_KEYWORD = re.compile(
    r"\n[ \t]*+(?=[a-z][a-z.12-]*+:?\s)(?:{})(?::(?=[ \t]*\n))?(?!\S)(?![ \t]*[:<>=*^])".format(
        "|".join(f"({pattern})" for pattern in _SECTIONS.values())
    ),
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\\.*")
_FILLED = re.compile(r"\S")
_SEVERAL = re.compile("multi-obj", re.IGNORECASE)
_NUMBER = re.compile(r"[ \t]+[-+]?\d")
# Line ends that no statement spans, nor a term of an objective without brackets.
_BETWEEN = {
    "rows": re.compile(r"\n(?=[ \t]*+[^\s:\\]++:)"),
    "bounds": re.compile(r"[\w)][ \t]*+\n(?=[ \t]*+[^\s<>=\\])"),
    **dict.fromkeys(("min", "max"), re.compile(r"[\w)][ \t]*+\n(?=[ \t]*+[-+])")),
}
_PIECE = 1 << 20  # characters that become tokens at a time


class _Section(NamedTuple):
    kind: str
    word: str
    line: int
    parts: deque[tuple[str, int]]  # of its text, each with its first line

    def opening(self) -> tuple[str, int] | None:
        """How its text begins, and on which line."""
        for text, line in self.parts:
            if match := _FILLED.search(text):
                at = match.start()
                return text[at : at + 20], line + text.count("\n", 0, at)
        return None


def sections(parts: list[str], file: str) -> Iterator[tuple[str, str, str, int]]:
    """Each section's kind, its keyword, its text and its first line. A long one comes in pieces.

    The file's text is in ``parts``, cut anywhere. They are taken out, and freed as they are read.
    """
    before, *found = _sections(deque(_whole_lines(parts)))
    kinds = [section.kind for section in found]
    if kinds[:1] not in (["min"], ["max"]) or before.opening():
        text, line = before.parts[-1]
        line = (before.opening() or ("", found[0].line if found else line + text.count("\n")))[1]
        raise InputError("an LP file must start with Minimize or Maximize", file, line)
    if "end" not in kinds:
        ends = (line + t.rstrip().count("\n") for t, line in found[-1].parts if t.strip())
        line = max(ends, default=found[-1].line)
        raise InputError("there is no End line: the file may be cut off", file, line)
    for n, section in enumerate(found):
        (kind, word, line, texts), filled = section, section.opening()
        if kind == "end" and (filled or n + 1 < len(kinds)):
            raise InputError("there is more after End", file, line)
        if kind in ("min", "max") and (n or (filled and _SEVERAL.match(filled[0]))):
            cause = "several objectives are not supported"
            raise InputError(cause, file, line, reason="unsupported")
        if kind in _UNSUPPORTED and filled:
            raise InputError(f"{kind} are not supported", file, line, reason="unsupported")
        if kind == "lazy" and _NUMBER.match(texts[0][0]):
            cause = "this number may be a level or a coefficient: start the row on a new line"
            raise InputError(cause, file, line)
        whole = kind not in _BETWEEN or (not n and any("[" in text for text, _ in texts))
        waiting = [texts.popleft()[0]]
        while texts:
            text, first = texts.popleft()
            if not whole and (cut := _BETWEEN[kind].search(text)):
                yield kind, word, "".join([*waiting, text[: cut.end()]]), line
                waiting, line = [], first + text.count("\n", 0, cut.end())
                text = text[cut.end() :]
            waiting.append(text)
        yield kind, word, "".join(waiting), line


def _whole_lines(parts: list[str]) -> Iterator[str]:
    """Pieces without comments. Each but the first starts with a line break."""
    waiting: list[str] = []
    parts.reverse()
    while parts:
        part = parts.pop()
        for text in (part[k : k + _PIECE] for k in range(0, len(part), _PIECE)):
            if waiting and (end := text.rfind("\n")) >= 0:
                yield _cleaned("".join([*waiting, text[:end]]))
                waiting, text = [], text[end:]
            waiting.append(text)
    yield _cleaned("".join(waiting))


def _cleaned(text: str) -> str:
    if not text.isascii():
        text = re.sub(r"[^\S\n ]", " ", text)  # such as a blank that does not break
    return _COMMENT.sub(lambda comment: " " * len(comment[0]), text) if "\\" in text else text


def _sections(pieces: deque[str]) -> list[_Section]:
    """The first is what stands before any keyword."""
    found, line = [_Section("", "", 1, deque())], 1
    for keywords in list(_keywords(pieces)):
        text, done = pieces.popleft(), 0
        for kind, word, start in [*keywords, ("", "", len(text))]:
            found[-1].parts.append((text[done:start], line))
            line, done = line + text.count("\n", done, start), start + len(word)
            if kind:
                found.append(_Section(kind, word, line, deque()))
    return found


def _keywords(pieces: deque[str]) -> Iterator[list[tuple[str, str, int]]]:
    """For each piece, the kind, spelling and place of its keywords.

    A word such as ``bin`` is a name if it is indented further than Minimize and used as one.
    """
    margin = None
    is_name: dict[str, bool] = {}
    for piece in pieces:
        found = []
        for match in _KEYWORD.finditer(f"\n{piece}\n"):
            word = match[0].lstrip()
            indent = len(match[0]) - len(word)
            margin = indent if margin is None else margin
            if indent > margin and word not in is_name:
                name = re.escape(word)
                in_a_term = re.compile(rf"[-+*\d:][ \t]*{name}(?!\S)|(?<!\S){name}[ \t]*[<>=]")
                is_name[word] = any(map(in_a_term.search, pieces))
            if indent <= margin or not is_name[word]:
                kind = list(_SECTIONS)[(match.lastindex or 0) - 1]
                found.append((kind, word, match.start() - 1 + indent))
        yield found
