"""Blanks the comments that $eolCom, $onInline and $maxCol allow. Every column keeps its place."""

import re

from qplib2milp.formats.gams.source import QUOTED

_ARGUMENTS = {"comment": 1, "eolcom": 1, "inlinecom": 2, "mincol": 1, "maxcol": 1}


class Comments:
    def __init__(self) -> None:
        self.line_mark = "*"  # in column 1
        self.end_mark = "!!"
        self.brackets = ("/*", "*/")
        self.end_of_line = False
        self.inline = False
        self.margins: tuple[int, int | None] = (0, None)
        self.open = False  # within an inline comment that began on an earlier line

    @property
    def is_default(self) -> bool:
        """Whether the only comments are lines that start with *."""
        other = self.end_of_line or self.inline or self.open or self.margins != (0, None)
        return self.line_mark == "*" and not other

    def directive(self, word: str, rest: str) -> str | None:
        """Carry out a valid directive about comments and return the rest of its line, or None."""
        taken = _ARGUMENTS.get(word, 0)
        *marks, rest = (rest + " .").split(None, taken)  # the dot stands for the line's end
        if len(marks) < taken:
            return None
        if word == "comment" and len(marks[0]) == 1:
            self.line_mark = marks[0]
        elif word == "eolcom":
            self.end_mark, self.end_of_line = marks[0], True
        elif word == "inlinecom":
            self.brackets, self.inline = (marks[0], marks[1]), True
        elif word in ("mincol", "maxcol") and re.fullmatch(r"[1-9][0-9]{0,8};?", marks[0]):
            column, (left, right) = int(marks[0].rstrip(";")), self.margins
            self.margins = (column - 1, right) if word == "mincol" else (left, column)
        elif word in ("oneolcom", "offeolcom"):
            self.end_of_line = word == "oneolcom"
        elif word in ("oninline", "offinline"):
            self.inline = word == "oninline"
        else:
            return None
        return rest[:-1]

    def within_margins(self, line: str) -> str:
        left, right = self.margins
        return line[left:right].rjust(len(line[:right]))

    def blanked(self, line: str) -> str:
        marks = [self.end_mark] * self.end_of_line + [self.brackets[0]] * self.inline
        if not self.open and not any(mark in line for mark in marks):
            return line
        pattern = re.compile("|".join([QUOTED, *map(re.escape, marks)]))
        parts, at = [], 0
        while at < len(line):
            if self.open:
                end = line.find(self.brackets[1], at)
                self.open = end < 0
                end = len(line) if self.open else end + len(self.brackets[1])
                parts.append(" " * (end - at))
                at = end
                continue
            match = pattern.search(line, at)
            if match is None or match[0] not in marks:
                end = match.end() if match else len(line)
                parts.append(line[at:end])
                at = end
                continue
            parts.append(line[at : match.start()] + " " * len(match[0]))
            if self.end_of_line and match[0] == self.end_mark:
                break
            self.open, at = True, match.end()
        return "".join(parts)
