"""How `bench` and `report` print results."""

import shutil
import sys
from typing import Annotated, Any

import typer

from whenv.core.errors import WhenvError, unknown_name
from whenv.results.results import Results

_FORMATS = ("text", "markdown", "latex", "csv", "json")


def option(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Results")


Format = Annotated[
    str | None, option("--format", f"One of {', '.join(_FORMATS)}; text if left out.", "NAME")
]
Json = Annotated[bool, option("--json", "Short for --format json.")]
Cases = Annotated[bool, option("--cases", "With a suite's scores, print the table of each case.")]


def checked_format(name: str | None, as_json: bool) -> str:
    if name is not None and name not in _FORMATS:
        raise unknown_name("format", name, _FORMATS)
    if as_json and name not in (None, "json"):
        raise WhenvError(f"--json and --format {name} do not go together: give one of them")
    return "json" if as_json else name or "text"


def print_results(results: Results, form: str, cases: bool) -> None:
    if form == "json":
        typer.echo(results.to_json())
    elif results.rows:
        text = {
            "text": lambda: results.to_text(shutil.get_terminal_size().columns, cases=cases),
            "markdown": lambda: results.to_markdown(cases=cases),
            "latex": lambda: results.to_latex(cases=cases),
            "csv": lambda: results.to_csv().removesuffix("\n"),
        }[form]()
        typer.echo(_encodable(text, sys.stdout.encoding))


def _encodable(text: str, encoding: str) -> str:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.replace(" ± ", " +-").replace("±", "+-").replace("µs/", "us/")
    return text
