"""`whenv report`: tables and plots from saved runs."""

from pathlib import Path
from typing import Annotated

import typer

import whenv.benchmark.report
from whenv.benchmark.notes import failure_lines
from whenv.cli import output
from whenv.cli.options import notes
from whenv.core.errors import printable


def report(
    runs: Annotated[
        list[Path],
        typer.Argument(metavar="DIR", help="Folders of whenv bench --out, or files of its --json."),
    ],
    reference: Annotated[
        str | None,
        output.option("--reference", "Add paired ratios to this policy of the runs.", "LABEL"),
    ] = None,
    form: output.Format = None,
    as_json: output.Json = False,
    cases: output.Cases = False,
    out: Annotated[
        Path | None,
        output.option("--out", "Save the tables in every format, and the plots.", "DIR"),
    ] = None,
) -> None:
    """Make tables and plots from saved runs, without playing again.

    Runs of the same work, such as one suite, are joined. For example:

      whenv report results/baselines results/mine --format latex --out paper
    """
    form = output.checked_format(form, as_json)
    results = whenv.benchmark.report.report(runs, reference=reference, out=out)
    for note in (*results.notes, *failure_lines(results.failures)):
        notes.print(printable(note))
    output.print_results(results, form, cases)
    if out is not None:
        notes.print(f"the report is in {out}")
