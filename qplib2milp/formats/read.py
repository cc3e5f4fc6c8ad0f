"""Reads an instance in any format. A format's module is imported only when it is used."""

import importlib
import os
from typing import Any

from qplib2milp.formats.identify import binary_format, detect_format, is_instance, is_lp
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import Problem
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike
from qplib2milp.support.text import decode, read_content

__all__ = ["FORMATS", "is_instance", "read_problem"]

FORMATS = {
    "qplib": "qplib.reader",
    "gams": "gams.reader",
    "json": "network.json_reader",
    "ampl": "network.ampl",
    "lp": "lp.reader",
    "mps": "mps.reader",
    "nl": "nl.reader",
    "tables": "network.tables",
}
"""Each format's name, and the module whose ``read(content, file, options)`` reads it.

The content is text, or bytes where ``binary_format`` knows them. A long LP file comes in parts.
"""


def read_problem(
    path: PathLike, options: ReadOptions | None = None, shared: dict[str, Any] | None = None
) -> Problem:
    """Calls with one ``shared`` dict, at first empty, work out only once what their files share."""
    options = options or ReadOptions()
    if options.format is not None and options.format.lower() not in FORMATS:
        raise UsageError(f"unknown format {options.format!r}: choose from {', '.join(FORMATS)}")
    file = os.fspath(path)
    content, name = _content(file, options)
    module = importlib.import_module(f"{__package__}.{FORMATS[name]}")
    known = (
        [shared.setdefault(name, module.Lexicon())] if shared is not None and name == "lp" else []
    )
    problem: Problem = module.read(content, file, options, *known)
    if not options.set:
        return problem
    from qplib2milp.formats.network.changes import with_changes

    return with_changes(problem, options, gams=name == "gams")


def _content(file: str, options: ReadOptions) -> tuple[str | bytes | list[str], str]:
    """What the reader gets, and the name of its format."""
    if os.path.isdir(file):
        return "", "tables"
    wanted = (options.format or "").lower()
    content = read_content(file, options.limits, lambda head: wanted in ("", "lp") and is_lp(head))
    if isinstance(content, list):
        return content, "lp"
    name = binary_format(content[:4096].encode() if isinstance(content, str) else content)
    if name and wanted in ("", name):
        return content.encode() if isinstance(content, str) else content, name
    text = decode(content, file)
    return text, wanted or detect_format(text, file)
