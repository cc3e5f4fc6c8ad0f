"""Blanks the comments that $eolCom and $onInline allow, keeping every column in its place."""

import re

from qplib2milp.readers.gams.source import QUOTED


class Comments:
    def __init__(self) -> None:
        self.line_mark = "*"  # in column 1
        self.end_mark = "!!"
        self.brackets = ("/*", "*/")
        self.end_of_line = False
        self.inline = False
        self.open = False  # within an inline comment that began on an earlier line

    def directive(self, word: str, marks: list[str]) -> bool:
        """Carry out a directive, and say whether it was a valid one about comments."""
        if word == "comment" and marks and len(marks[0]) == 1:
            self.line_mark = marks[0]
        elif word == "eolcom" and marks:
            self.end_mark, self.end_of_line = marks[0], True
        elif word == "inlinecom" and len(marks) >= 2:
            self.brackets, self.inline = (marks[0], marks[1]), True
        elif word in ("oneolcom", "offeolcom"):
            self.end_of_line = word == "oneolcom"
        elif word in ("oninline", "offinline"):
            self.inline = word == "oninline"
        else:
            return False
        return True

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
