"""Renders the templates that lay out our files, piece by piece."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

import jinja2

from qplib2milp.model.files import PathLike, resource, whole_file

_COMMENT_WIDTH = 240


@functools.cache
def _template(name: str) -> jinja2.Template:
    template: jinja2.Template = jinja2.Template(
        resource("templates", f"{name}.j2").read_text(encoding="utf-8"),
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    return template


def render(template: str, /, **values: Any) -> Iterator[str]:
    return _template(template).generate(values)


def comment_lines(lines: Iterable[str]) -> list[str]:
    """Printable ASCII that fits a solver's line buffer. A line that goes on ends in a backslash."""
    result = []
    for line in lines:
        text = "".join(c if " " <= c <= "~" else "?" for c in line)
        parts = [text[at : at + _COMMENT_WIDTH] for at in range(0, len(text), _COMMENT_WIDTH)]
        result += [part + "\\" for part in parts[:-1]] + parts[-1:]
    return result


def write_chunks(path: PathLike, chunks: Iterable[str]) -> None:
    with whole_file(path) as file:
        for chunk in chunks:
            file.write(chunk.encode())
