"""The `whenv` command."""

import io
import sys
from importlib import metadata
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from whenv.cli.bench import bench
from whenv.cli.log import log
from whenv.cli.options import notes
from whenv.cli.play import play
from whenv.cli.report import report
from whenv.cli.train import train
from whenv.cli.watch import watch
from whenv.core.errors import WhenvError


def _plain_flags(parameters: list[Any]) -> list[Any]:
    """Help shows nothing after a flag that takes no value. Some versions of typer show `<bool>`."""
    for each in parameters:
        if getattr(each, "is_flag", False):
            each.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))


app = typer.Typer(
    cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (bench, report, train, watch, play, log):
    app.command(cls=_Command)(command)


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """The self-organizing warehouse: benchmark, train, watch and play."""
    if version:
        typer.echo(f"whenv {metadata.version('whenv')}")
        raise typer.Exit


def main() -> None:
    """Run the command line. Bad input ends in one message and the exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # As standard error has it.
    try:
        app(prog_name="whenv")
    except (WhenvError, OSError) as error:
        notes.print(f"error: {error}")
        raise SystemExit(1) from None
