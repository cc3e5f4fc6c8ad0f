"""The line pass: comments, %NAME% and the directives that start with $ in column 1."""

import bisect
import copy
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qplib2milp.formats.gams.comments import Comments
from qplib2milp.formats.gams.conditions import WORD, IfConditions, unquoted
from qplib2milp.formats.gams.includes import Outside, file_name
from qplib2milp.formats.gams.macros import Macros
from qplib2milp.formats.gams.source import Source, Stretch
from qplib2milp.formats.gams.substitution import Substitution
from qplib2milp.model.options import ReadOptions
from qplib2milp.support.errors import InputError, Reason
from qplib2milp.support.sparse import distinct_values
from qplib2milp.support.text import read_text

_IGNORED = re.compile(
    # These shape the listing,
    r"(on|off)(listing|symxref|symlist|uellist|uelxref|upper|include|dollar|log|verbose|margin)"
    r"|eject|single|double|show"
    # these forbid or allow what we always read in one way, or always refuse,
    r"|(on|off)(digit|empty|warning|undf|recurse|strictsingleton|dotl|uni|implicitassign|embedded)"
    # and these concern data from outside, or turn off what cannot be turned on.
    r"|(on|off)(filtered|external(in|out)put)|off(end|nestcom)"
)
_IGNORED_WITH_TEXT = re.compile(
    r"s?title|hidden|log|remark|label|stars|setddlist|gdxout|(gdx)?unload"
)
_SWITCHES = re.compile(r"(?:on|off)(delim|eps|order|multi|global)r?")
_BLOCKS = re.compile(r"on(text|echo|put)[sv]?")
_COMMANDS = re.compile(r"(hidden)?call(tool)?|libinclude|sysinclude")
_DIRECTIVE = re.compile(r"\s*+\$*+ *+([A-Za-z]*+)(\.\w++)?\s*+(.*)")
_CONDITION = re.compile(r"[\s$]*+(else)?if", re.IGNORECASE)
_REDIRECTION = re.compile(r"(.*?)\s*+(>>?)([^>]*+)")


@dataclass
class _File:
    name: str
    lines: list[str]
    included_at: int
    line: int = 0  # the line being read, from 1
    open_ifs: list[int] = field(default_factory=list)


def preprocess(text: str, file: str, options: ReadOptions, value: Callable[[str], float]) -> Source:
    """``value`` computes the expressions of $eval and $ifE."""
    line_pass = _LinePass(file, options, value)
    line_pass.read(file, text, [], 0)
    line_pass.variables.refuse_unread(options.set, file)
    return line_pass.source


def _marked_lines(text: str, count: int) -> list[int]:
    """The indices of the lines with $, % or a leading *, and then the ``count`` of all lines."""
    codes = np.frombuffer(f"\n{text}\n".encode("ascii", "replace"), np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))
    marks = np.searchsorted(breaks, np.flatnonzero((codes == ord("$")) | (codes == ord("%")))) - 1
    starred = np.flatnonzero(codes[breaks[:-1] + 1] == ord("*"))
    return [*distinct_values(marks, starred).tolist(), count]


class _LinePass:
    def __init__(self, file: str, options: ReadOptions, value: Callable[[str], float]) -> None:
        self.source = Source(file, options.limits, allow_outside=options.allow_outside_includes)
        self.options = options
        self.value = value
        self.comments = Comments()
        self.macros = Macros(self.error, self._count_expansion)
        self.files: list[_File] = []
        self.variables = Substitution(file, options.set, self._count_expansion)
        self.conditions = IfConditions(self.variables, self._number, self._exists, self.error)
        self.inclusions = self.size = self.expanded = 0

    def error(self, cause: str, reason: Reason = "malformed", line: int = 0) -> InputError:
        file = self.files[-1]
        line = line or file.line
        return InputError(cause, file.name, line, None, file.lines[line - 1], reason)

    def read(self, name: str, text: str, arguments: list[str], included_at: int) -> None:
        lines = (text.expandtabs(8) if "\t" in text else text).removesuffix("\n").split("\n")
        file = _File(name, lines, included_at)
        self.files.append(file)
        self.variables.enter(text, arguments)
        self._mark(1)
        comments, macros, out = self.comments, self.macros, self.source.lines
        marked = _marked_lines(text, len(lines))
        while file.line < len(lines):
            if comments.is_default and not macros.defined:
                start, file.line = file.line, marked[bisect.bisect_left(marked, file.line)]
                out += lines[start : file.line]
                if file.line == len(lines):
                    break
            line = lines[file.line]
            file.line += 1
            if line[:1] == comments.line_mark and not comments.open:
                line = ""
            elif (
                "$" in line and not comments.open and (line[0] == "$" or line.lstrip()[:2] == "$$")
            ):
                self._directive(line)
                continue
            if comments.margins != (0, None):
                line = comments.within_margins(line)
            if comments.end_of_line or comments.inline:
                line = comments.blanked(line)
            line = self.variables.substituted(line) if "%" in line else line
            out.append(macros.expanded(line) if macros.defined else line)
        if file.open_ifs:
            raise self.error("this $ifThen has no $endIf", line=file.open_ifs[-1])
        if comments.open:
            raise self.error(f"the file ends in a comment, without {comments.brackets[1]}")
        self.files.pop()
        self.variables.leave()

    def _mark(self, line: int) -> None:
        """The next line of the output is this line of the current file."""
        file, source = self.files[-1], self.source
        source.stretches.append(Stretch(len(source.lines), file.name, line, file.included_at))

    def _directive(self, line: str) -> None:
        file = self.files[-1]
        self.source.lines.append("")
        start, length = file.line, len(self.source.lines)
        rest = self.variables.substituted(line, bool(_CONDITION.match(line))).strip()
        while rest:
            if rest.startswith("$"):
                rest = self._carry_out(rest)
            else:  # what an $if guards is an ordinary line
                self._mark(file.line)
                rest = "" if rest[0] == "*" else self.comments.blanked(rest)
                self.source.lines.append(self.macros.expanded(rest))
                break
        if (file.line, len(self.source.lines)) != (start, length):
            self._mark(file.line + 1)

    def _carry_out(self, text: str) -> str:
        """Carry out one directive, and return what is left to do of its line."""
        word, rest = _split(text)
        file = self.files[-1]
        if _IGNORED_WITH_TEXT.fullmatch(word) or not word + rest:
            return ""
        if block := _BLOCKS.fullmatch(word):
            self._block(block[1], rest, substitute=not word.endswith("v"))
            return ""
        if word in ("if", "ifi", "ife"):
            return self._if(word, rest)
        if (others := self._setting(word, rest)) is not None:
            others = self.comments.blanked(others).lstrip(" ;,$").strip()
            return "$" + others if others else ""
        if self.comments.end_of_line:
            rest = self.comments.blanked(rest).strip()
        if re.fullmatch(r"(set|eval|drop)(global|local)?", word):
            self._set(word, rest)
        elif re.fullmatch(r"(ifthen|elseif)[ie]?|else|endif", word):
            self._branch(word, rest)
        elif word in ("include", "batinclude"):
            self._include(word, rest)
        elif word == "macro":
            while rest.endswith("\\") and file.line < len(file.lines):
                file.line += 1
                rest = rest[:-1] + self.variables.substituted(file.lines[file.line - 1]).rstrip()
            self.macros.define(rest)
        elif word in ("echo", "echon"):
            self._write(rest)
        elif word == "goto":
            self._skip_to("label", rest.lower())
        elif word in ("exit", "stop"):
            self._end(self.files if word == "stop" else [file])
        elif word in ("abort", "error", "terminate"):
            raise self.error(f"the file stops itself here with ${word}")
        elif _COMMANDS.fullmatch(word):
            error = self.error(f"${word} is never run, and the model may need it", "unsupported")
            self.source.commands.append((len(self.source.lines), error))
        elif word in ("offtext", "offecho", "offput"):
            raise self.error(f"this ${word} has no $on{word[3:]} before it")
        elif re.fullmatch(r"gdxin|gdxload\w*|load(dc)?[mr]?|onembeddedcode[sv]?|funclibin", word):
            cause = f"${word} is never run: put the data in the file, or in one that it includes"
            raise self.error(cause, "unsupported")
        elif not word:
            raise self.error("a $ in column 1 starts a directive: indent a condition")
        else:
            raise self.error(f"the directive ${word} is not supported", "unsupported")
        return ""

    def _setting(self, word: str, rest: str) -> str | None:
        """Carry out a directive that others may follow on its line, and return those; or None."""
        if switch := _SWITCHES.fullmatch(word):
            self._switch(switch[1], word)
        elif word in ("phantom", "lines") and (argument := re.match(WORD, rest)):
            if word == "phantom":
                label = unquoted(argument[0].rstrip(";")).lower()
                self.source.phantoms.setdefault(label, len(self.source.lines) - 1)
            return rest[argument.end() :]
        elif not _IGNORED.fullmatch(word):
            return self.comments.directive(word, rest)
        return rest

    def _switch(self, name: str, word: str) -> None:
        self.source.switches.setdefault(name, []).append((len(self.source.lines) - 1, word))

    def _switches(self) -> dict[str, str]:
        return {name: changes[-1][1] for name, changes in self.source.switches.items()}

    def _end(self, files: list[_File]) -> None:
        for file in files:
            file.line = len(file.lines)
            file.open_ifs.clear()

    def _block(self, kind: str, rest: str, substitute: bool) -> None:
        """Pass over a block of text, but keep what it would write: it may be a solver's options."""
        file, start = self.files[-1], self.files[-1].line
        self._skip_to(f"off{kind}")
        lines = file.lines[start : file.line - 1] if kind != "text" else []
        lines = list(map(self.variables.substituted, lines)) if substitute else lines
        if kind == "echo":
            self._write(rest, lines)
        elif kind == "put":
            texts = (line.replace("'", """' "'" '""") for line in lines if "indic" in line.lower())
            self.source.lines[-1] = "put /" + "".join(f" '{text}' /" for text in texts) + ";"

    def _write(self, text: str, lines: list[str] | None = None) -> None:
        if match := _REDIRECTION.fullmatch(text):
            name, index = file_name(unquoted(match[3])), len(self.source.lines) - 1
            if match[2] == ">" or name not in self.source.written:
                self.source.written[name] = []
            self.source.written[name] += [(index, line) for line in lines or [unquoted(match[1])]]

    def _next_directive(self) -> tuple[str, str] | None:
        """Pass over lines up to the next directive."""
        file = self.files[-1]
        while file.line < len(file.lines):
            line = file.lines[file.line]
            file.line += 1
            if line.startswith("$") or line.lstrip().startswith("$$"):
                return _split(line)
        return None

    def _skip_to(self, word: str, label: str | None = None) -> None:
        start = self.files[-1].line
        while found := self._next_directive():
            if found[0] == word and label in (None, found[1].lower().strip()):
                return
        raise self.error(f"no ${word} {label or ''}".strip() + " follows this line", line=start)

    # %NAME%

    def _count_expansion(self, cost: int) -> None:
        self.expanded += cost
        if self.expanded > self.options.limits.max_elements:
            cause = "too large: macros or %NAME% expand too far (--max-elements lifts the limit)"
            raise self.error(cause, "too large")

    def _set(self, word: str, rest: str) -> None:
        match = re.fullmatch(r"(\w+)\s*=?\s*(.*)", rest)
        if not match:
            raise self.error(f"${word} needs a name")
        name, text, variables = match[1].lower(), unquoted(match[2]), self.variables.scope(word)
        if word.startswith("drop"):
            variables.pop(name, None)
            return
        text = variables[name] = f"{self._number(text):.15g}" if word.startswith("eval") else text
        if self.variables.given.get(name, text) != text and self.variables.value(name) == text:
            self.source.notes.append(
                f"line {self.files[-1].line}: ${word} overrides --set {match[1]}, as in GAMS; "
                f"write '$if not set {match[1]}' before it to make it a default"
            )

    def _number(self, text: str) -> float:
        try:
            return self.value(text)
        except InputError as error:
            cause = f"only arithmetic on numbers is supported in a directive: {error.cause}"
            raise self.error(cause, "unsupported") from None

    # Conditions

    def _if(self, word: str, text: str) -> str:
        holds, rest = self.conditions.test(word, text)
        file = self.files[-1]
        if isinstance(holds, InputError):
            if rest.startswith("$") and _IGNORED_WITH_TEXT.fullmatch(_split(rest)[0]):
                return ""
            raise holds
        if not rest and not holds:  # the condition guards the next line
            file.line = min(file.line + 1, len(file.lines))
        return rest if holds else ""

    def _branch(self, word: str, rest: str) -> None:
        file = self.files[-1]
        searching = word.startswith("ifthen")
        if searching:
            file.open_ifs.append(file.line)
        elif not file.open_ifs:
            raise self.error(f"this ${word} has no $ifThen before it")
        while word != "endif":
            if searching and (word == "else" or self._whole_test(word, rest)):
                return
            word, rest = self._next_branch()
        file.open_ifs.pop()

    def _whole_test(self, word: str, text: str) -> bool:
        holds, rest = self.conditions.test(word, text)
        if isinstance(holds, InputError):
            raise holds
        if rest:
            raise self.error(f"this condition is not supported from {rest!r} on", "unsupported")
        return holds

    def _next_branch(self) -> tuple[str, str]:
        depth = 0
        while found := self._next_directive():
            word, rest = found
            if block := _BLOCKS.fullmatch(word):
                self._skip_to(f"off{block[1]}")
            elif word.startswith("ifthen"):
                depth += 1
            elif depth:
                depth -= word == "endif"
            elif word == "endif" or word.startswith("else"):
                return word, self.comments.blanked(self.variables.substituted(rest, True)).strip()
        raise self.error("this $ifThen has no $endIf", line=self.files[-1].open_ifs[-1])

    # Includes

    def _exists(self, name: str) -> bool:
        path = self._find(name)
        return path is not None and path.name.lower() == file_name(name)

    def _find(self, name: str) -> Path | None:
        if self.source.commands:
            raise self.source.commands[0][1]
        if {file_name(name), f"{file_name(name)}.gms"} & self.source.written.keys():
            raise self.error(f"{name} is written by $echo, which is never run", "unsupported")
        try:
            return self.source.find(name, self.files[-1].name)
        except Outside as error:
            raise self.error(str(error), "unsupported") from None

    def _include(self, word: str, rest: str) -> None:
        file, main, limits = self.files[-1], self.files[0], self.options.limits
        words = [unquoted(part) for part in re.findall(WORD, rest.removesuffix(";"))]
        if not words or not words[0]:
            raise self.error(f"${word} needs the name of a file")
        name = words[0] if word == "batinclude" or rest[0] in "'\"" else " ".join(words)
        path = self._find(name)
        if path is None:
            error = self.error(f"the included file {name} was not found")
            trailing = any(line.strip() and line[0] != "*" for line in main.lines[main.line :])
            if trailing or "model" not in main.lines[main.line - 1].lower():
                raise error
            self.source.missing_model = error
            self._end(self.files)
            return
        if any(os.path.realpath(path) == os.path.realpath(other.name) for other in self.files):
            raise self.error(f"{name} includes itself: the includes form a cycle")
        self.inclusions += 1
        limits.check("max_includes", self.inclusions, file.name, file.line)
        limits.check("max_depth", len(self.files), file.name, file.line)
        text = read_text(path, limits)
        self.size += len(text)
        limits.check("max_bytes", self.size, file.name, file.line)
        comments, before = copy.copy(self.comments), self._switches()
        self.read(str(path), text, words if word == "batinclude" else [], main.line)
        after = self._switches()
        if after.get("global") != "onglobal":  # what the file has switched ends with it
            vars(self.comments).update(vars(comments))
            for switch in (name for name in after if after[name] != before.get(name, "")):
                self._switch(switch, before.get(switch, ""))


def _split(line: str) -> tuple[str, str]:
    """A directive's name, in lower case and without a tag such as .one, and what follows it."""
    match = _DIRECTIVE.match(line)
    assert match
    return match[1].lower(), match[3].strip()
