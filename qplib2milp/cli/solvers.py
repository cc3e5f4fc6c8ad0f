"""The ``solvers`` command."""

from dataclasses import asdict

import click

from qplib2milp.cli.options import json_flag
from qplib2milp.cli.output import print_json
from qplib2milp.solvers import installed


@click.command("solvers")
@json_flag
def command(as_json: bool) -> None:
    """List the solvers, and which of them are installed.

    `solve` runs a solver's program if there is one, and else its Python package.

    \b
    Example:
      qplib2milp solvers
    """
    found = installed()
    if as_json:
        print_json({"solvers": [asdict(solver) for solver in found]})
        return
    for solver in found:
        routes = [f"program {solver.program}"] if solver.program else []
        routes += [f"package {solver.package}"] if solver.package else []
        state = "installed" if solver.installed else "missing"
        click.echo(f"{solver.name:<8}{state:<11}{', '.join(routes) or solver.install}")
