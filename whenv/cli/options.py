"""The options that the commands share."""

from typing import Annotated, Any

import typer
from rich.console import Console

from whenv.core.errors import printable
from whenv.core.registry import family_of
from whenv.logs.retail import RETAIL
from whenv.workloads.specs import NAMED

notes = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
"""For progress and notes, which stay out of standard output."""

ENV_HELP = "An env id or its short name, such as AtticSwap, WarehouseSlideMoves or Fleet."
WORKLOAD_HELP = (
    f"A name, such as {', '.join(NAMED)} or {RETAIL} (a download), or a log's path. "
    "Stacks has lots, stays, returns, wepa and crossdock."
)
POLICY_HELP = (
    "A built-in name such as block-lru, a trained agent's path, or module:factory. "
    "LABEL=NAME shows it under that label."
)

Requests = Annotated[int | None, typer.Option(metavar="N", help="Requests in an episode.")]


def repeated(flag: str, text: str, otherwise: str) -> Any:
    """An option that may be given many times."""
    return typer.Option(flag, metavar="NAME", help=f"{text} Repeats; {otherwise} if left out.")


def load_workload(env: str, spec: str, log_options: dict[str, Any]) -> object:
    """The workload for `--workload`. What was assumed in reading a log is passed on to the user."""
    reading = family_of(env).settings.read_workload(spec, **log_options)
    for note in (reading.summary, *reading.assumed) if reading.log else ():
        notes.print(f"{printable(reading.log)}: {note}")
    return reading.workload if reading.log else spec
