"""The ``convert`` command."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

import qplib2milp
from qplib2milp.cli.command import command_of, read_input
from qplib2milp.cli.output import counted, print_json, print_notes
from qplib2milp.cli.progress import Ticker
from qplib2milp.conversion.conversion import MILP_MARK
from qplib2milp.formats.write import check_suffix
from qplib2milp.model.options import ModelOptions, Overrides, ReadOptions
from qplib2milp.support.files import refuse_foreign


@command_of(qplib2milp.convert, ReadOptions, first="-o --model -n --anchor --solver")
@click.argument("instance", metavar="INPUT", type=click.Path(readable=False))
def command(instance: str, as_json: bool, output: str | None = None, **given: Any) -> None:
    """
    \b
    Example:
      qplib2milp convert instances/haverly.json --model sb-ft -n 4 -o out/haverly.mps
    """
    if output is None:
        name = Path(instance).name.removesuffix(".gz")
        model, n = given.get("model", ModelOptions.model), given.get("n", ModelOptions.n)
        chosen = {"model", *(each.name for each in fields(Overrides))} & given.keys()
        model = "learned" if chosen - {"plugin"} == {"relax"} else model
        output = str(Path("out", f"{name}.{model.lower()}-n{n}.mps"))
        refuse_foreign([output], MILP_MARK)
    check_suffix(output)
    with Ticker().running():
        problem = read_input(instance, given)
        conversion = qplib2milp.convert(problem, output, **given)
    print_notes(conversion.notes)
    if as_json:
        record = {key: value for key, value in vars(conversion).items() if key[0] != "_"}
        print_json({**record, "output": output, "start": [*conversion.files, None][1]})
        return
    products = len(conversion._reformulation.selection.structure.products.result)
    click.echo(
        f"{problem.name}: {counted(len(problem.variables), 'variable')}, "
        f"{counted(len(problem.rows), 'constraint')}, {counted(products, 'product')}, "
        f"{counted(conversion.pools, 'pool')}, {counted(conversion.nontrivial, 'nontrivial bound')}"
    )
    click.echo(
        f"{conversion.kind}: {counted(conversion.columns, 'column')} "
        f"({conversion.binaries:,} binary), {counted(conversion.rows, 'row')}, "
        f"{counted(conversion.nonzeros, 'nonzero')}"
    )
    if conversion.cuts:
        click.echo("cuts: " + ", ".join(f"{name} {n:,}" for name, n in conversion.cuts.items()))
    if conversion.anchor_objective is not None:
        click.echo(f"anchor: objective {conversion.anchor_objective:.10g}")
    *others, last = conversion.files
    click.echo(f"wrote {', '.join(others)}{' and ' * bool(others)}{last}")
    if conversion.command:
        click.echo(f"solve it with: {conversion.command}")
