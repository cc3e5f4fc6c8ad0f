"""The ``export`` command."""

from typing import Any

import click

import qplib2milp
from qplib2milp.api.export import EXPORT_FORMATS
from qplib2milp.cli.command import command_of, read_input
from qplib2milp.cli.output import counted, print_json, print_notes
from qplib2milp.cli.progress import Ticker
from qplib2milp.formats.write import check_suffix
from qplib2milp.model.options import ReadOptions


@command_of(qplib2milp.export, ReadOptions)
@click.argument("instance", metavar="INPUT", type=click.Path(readable=False))
def command(instance: str, output: str, as_json: bool, **given: Any) -> None:
    """The output is QPLIB, scalar GAMS, AMPL's .nl, or LP with quadratic rows. A network can also
    be written as a workbook to fill in, or as JSON.

    \b
    Example:
      qplib2milp export instances/haverly.json -o out/haverly-nonlinear.lp
    """
    check_suffix(output, EXPORT_FORMATS)
    with Ticker().running():
        done = qplib2milp.export(read_input(instance, given), output, **given)
    print_notes(done.notes)
    variables, constraints = done.variables, done.constraints
    if as_json:
        print_json({"output": output, "variables": variables, "constraints": constraints})
    else:
        sizes = f"{counted(variables, 'variable')}, {counted(constraints, 'constraint')}"
        click.echo(f"wrote {output}: {sizes}")
