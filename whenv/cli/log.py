"""`whenv log`: say how an order log is read."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from whenv.cli.log_options import with_log_options
from whenv.cli.options import notes
from whenv.core.errors import WhenvError, printable
from whenv.logs import OrderLog, read_log

_TOP = 10


@with_log_options
def log(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An order log, or a folder or .zip of them.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    as_list: Annotated[
        bool, typer.Option("--list", help="Print the item of each request, one a line.")
    ] = False,
    *,
    log_options: dict[str, Any],
) -> None:
    """Show how an order log is read: its columns, counts and most requested items."""
    if as_json and as_list:
        raise WhenvError("--json and --list do not go together: give one of them")
    order_log = read_log(file, **log_options)
    console = Console(highlight=False)
    if as_json:
        typer.echo(json.dumps(_summary(order_log), indent=2))
    elif as_list:
        names = [_plain(item, console.encoding) for item in order_log.items]
        typer.echo("\n".join(names[row] for row in order_log.rows.tolist()))
    else:
        _show(_summary(order_log), console)
    for note in order_log.notes:
        notes.print(f"note: {note}")


def _summary(order_log: OrderLog) -> dict[str, Any]:
    orders, stations = order_log.orders, order_log.stations
    return {
        "name": order_log.name,
        "requests": len(order_log),
        "items": len(order_log.items),
        "orders": None if orders is None else int(orders.max()) + 1,
        "stations": None if stations is None else int(stations.max()) + 1,
        "skipped": sum(order_log.skipped.values()),
        "skipped_by_reason": order_log.skipped,
        "columns": order_log.columns,
        "reading": order_log.reading,
        "most_requested": [
            {"item": item, "requests": count} for item, count in order_log.most_requested(_TOP)
        ],
        "notes": order_log.notes,
    }


def _show(summary: dict[str, Any], console: Console) -> None:
    columns = dict(summary["columns"])
    if columns:
        columns.setdefault("time", "none, so the rows stay in file order")
    counts = ("requests", "items", "orders", "stations", "skipped")
    facts = [
        ("log", summary["name"]),
        *summary["reading"].items(),
        *((f"{role} column", name) for role, name in columns.items()),
        *((key, f"{summary[key]:,}") for key in counts if summary[key] is not None),
        *((f"  {reason}", f"{count:,}") for reason, count in summary["skipped_by_reason"].items()),
    ]
    overview = Table(box=None, show_header=False, pad_edge=False)
    overview.add_column(style="bold")
    overview.add_column(overflow="fold")
    for key, value in facts:
        overview.add_row(key, Text(_plain(value, console.encoding)))
    top = Table(box=None, pad_edge=False)
    top.add_column("most requested", overflow="fold")
    top.add_column("requests", justify="right")
    top.add_column("share", justify="right")
    for entry in summary["most_requested"]:
        item, count = Text(_plain(entry["item"], console.encoding)), entry["requests"]
        top.add_row(item, f"{count:,}", f"{count / summary['requests']:.1%}")
    console.print(overview, "", top)


def _plain(text: str, encoding: str) -> str:
    """Printable text, with escapes too for what the terminal's encoding lacks."""
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
