"""Instances × variants × seeds → the table, the profiles and a report."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from qplib2milp.api.arguments import checked, keywords_of, taking
from qplib2milp.api.library import LibraryCall
from qplib2milp.api.solve import solve
from qplib2milp.api.verify import ReferenceFile
from qplib2milp.conversion.planning import with_default_relaxation
from qplib2milp.formats.read import is_instance
from qplib2milp.model.options import ReadOptions
from qplib2milp.study.bench.comparison import Comparison, Filter
from qplib2milp.study.bench.reference import Reference
from qplib2milp.study.bench.report import PAGE, check_folder, mean_rows, write_report
from qplib2milp.study.bench.results import Run
from qplib2milp.study.bench.run import Experiment, RunOptions, run_bench
from qplib2milp.study.bench.table import DISAGREES, best_known
from qplib2milp.study.jobs.job import Place, Watcher
from qplib2milp.study.jobs.sources import find_sources
from qplib2milp.study.variant import Variant, twins
from qplib2milp.support.declarations import NOT_NEGATIVE, POSITIVE, Option, part_of
from qplib2milp.support.errors import UsageError
from qplib2milp.support.files import PathLike, listed


@dataclass(frozen=True)
class Study:
    """``table``, ``summary`` and ``means`` are the rows of the CSV files of those names."""

    runs: int
    skipped: int  # those that an earlier call had made
    failed: int
    report: str
    summary: list[dict[str, Any]]
    table: list[dict[str, Any]]
    means: list[dict[str, Any]]
    disagreements: list[str]
    errors: list[str]
    passed_over: list[str]
    notes: list[str]
    _comparisons: list[Comparison] = field(repr=False, compare=False)


@dataclass(frozen=True)
class _BenchCall(RunOptions, LibraryCall):
    output: Annotated[
        PathLike, Option("The folder for the results and the report.", "DIR", flags="-o --output")
    ] = "out/bench"
    _: KW_ONLY
    reference: ReferenceFile = None
    pdf: Annotated[bool, Option("Write each figure as PDF too, which needs qplib2milp[pdf].")] = (
        False
    )
    max_fastest: Annotated[
        float,
        Option("Report on a case only if some model solves it in this time.", "SECONDS", POSITIVE),
    ] = Filter.max_fastest
    min_slowest: Annotated[
        float, Option("Report on a case only if some model needs longer.", "SECONDS", NOT_NEGATIVE)
    ] = Filter.min_slowest


@taking(_BenchCall)
def bench(call: _BenchCall) -> Study:
    """Solve each instance with each variant and seed, unless the folder ``output`` has that run."""
    watcher, folder, reference = Watcher.of(call.progress), Path(call.output), call.reference
    # With a grid of its own, a variant is the same for every n.
    chosen = list({(variant.label, variant.n): variant for variant in call.chosen()}.values())
    for k, variant in enumerate(chosen):
        _check(variant)
        options = with_default_relaxation(variant.options, named=not variant.default_model)
        if options != variant.options:
            label = "learned" if variant.label == variant.options.model else variant.label
            chosen[k] = replace(variant, label=label, options=options, default_grid=False)
    check_folder(folder, reference, timed=True, pdf=call.pdf)
    best = None if reference is None else Reference(reference, call.limits)
    found = find_sources(listed(call.paths), folder, is_instance)
    if not found.sources:
        raise UsageError("no instance was found")
    for note in (*found.notes, *twins(chosen, call.limits)):
        watcher.note(note)
    experiment = Experiment(
        sources=found.sources,
        variants=chosen,
        solve=solve,
        **vars(part_of(call, RunOptions)),
        reading=part_of(call, ReadOptions),
        megabytes=call.memory_limit,
        force=call.force,
    )
    runs, reused = run_bench(experiment, folder, part_of(call, Place), watcher)
    if with_notes := sum(bool(run.notes) for run in runs):
        watcher.note(f"see the notes of {with_notes} runs in {folder / 'results.jsonl'}")
    files, keep = {s.name: s.path for s in found.sources}, part_of(call, Filter)
    return report_on(
        runs, files, best, folder, keep, watcher, found.passed_over, reused, pdf=call.pdf
    )


def _check(variant: Variant) -> None:
    for name in sorted(variant.flags.keys() - keywords_of(solve).keys()):
        raise UsageError(
            f"variant {variant.label}: {name} is for batch, and means nothing to solve"
        )
    shared = keywords_of(RunOptions)  # whose checks are stricter than those of solve
    checked({name: value for name, value in variant.flags.items() if name in shared}, shared)


def report_on(
    runs: Sequence[Run],
    files: Mapping[str, str],
    reference: Reference | None,
    folder: Path,
    keep: Filter | None,
    watcher: Watcher,
    passed_over: list[str],
    reused: int = 0,
    *,
    pdf: bool = False,
) -> Study:
    """``files`` has each instance's path, by which the reference knows it."""
    stated = [run for run in runs if run.instance in files]  # it knows nothing of a scenario
    known, notes = best_known(reference, stated, files) if reference else ({}, [])
    for note in notes:
        watcher.note(note)
    found = write_report(runs, folder, keep, known=known, notes=watcher.notes, pdf=pdf)
    for row in found.table:
        if row["mark"] not in (None, DISAGREES):
            watcher.note(f"{row['instance']}, {row['variant']}: {row['mark']}")
    return Study(
        runs=len(runs),
        skipped=reused,
        failed=sum(run.error is not None for run in runs),
        report=str(folder / PAGE),
        summary=found.summary,
        table=found.table,
        means=list(mean_rows(found)),
        disagreements=[str(conflict) for conflict in found.disagreements],
        errors=found.errors,
        passed_over=passed_over,
        notes=watcher.notes,
        _comparisons=found.comparisons,
    )
