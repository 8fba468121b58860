"""`whenv log`: say how an order log is read."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from whenv.cli.log_options import with_log_options
from whenv.cli.options import notes
from whenv.core.errors import WhenvError, printable
from whenv.logs import Flow, OrderLog, read_flow, read_log
from whenv.logs.timeline import Timeline

_TOP, _LARGEST = 10, 5


@with_log_options
def log(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An order log, or a folder or .zip of them.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    as_list: Annotated[
        bool, typer.Option("--list", help="Print the item of each request, one a line.")
    ] = False,
    as_flow: Annotated[
        bool, typer.Option("--flow", help="Read goods in and out: a ledger or a table of stays.")
    ] = False,
    *,
    log_options: dict[str, Any],
) -> None:
    """Show how an order log is read: its columns, counts, times, top items and largest orders."""
    if as_json and as_list:
        raise WhenvError("--json and --list do not go together: give one of them")
    console = Console(highlight=False)
    if as_flow:
        _show_flow(read_flow(file, **log_options), as_json, as_list, console)
        return
    order_log = read_log(file, **log_options)
    if as_json:
        typer.echo(json.dumps(_summary(order_log), indent=2))
    elif as_list:
        names = [_plain(item, console.encoding) for item in order_log.items]
        typer.echo("\n".join(names[row] for row in order_log.rows.tolist()))
    else:
        _show(_summary(order_log), console)
    doubts = () if as_list or order_log.timeline is None else order_log.timeline.doubts
    for note in dict.fromkeys(order_log.notes + doubts):
        notes.print(f"note: {note}")


def _show_flow(flow: Flow, as_json: bool, as_list: bool, console: Console) -> None:
    arrivals = int((flow.requests[:, 2] > 0).sum())
    counts = {"requests": len(flow), "arrivals": arrivals, "departures": len(flow) - arrivals}
    counts |= {"items": int(flow.lots[:, 0].max()) + 1, "lots": len(flow.lots)}
    counts |= {"opening_stock": len(flow.stock), "peak_places": flow.peak}
    summary = _how_read(flow, counts)
    if as_json:
        typer.echo(json.dumps(summary | {"notes": flow.notes}, indent=2))
    elif as_list:
        names = [_plain(item, console.encoding) for item in flow.items] or [""]
        items = flow.lots[:, 0].tolist()
        lines = (
            f"{'in' if direction > 0 else 'out'}\t{lot}\t{names[items[lot]]}".rstrip()
            for lot, _, direction in flow.requests.tolist()
        )
        typer.echo("\n".join(lines))
    else:
        console.print(_overview(summary, list(counts), [], console.encoding))
    for note in flow.notes:
        notes.print(f"note: {note}")


def _how_read(read: OrderLog | Flow, counts: Mapping[str, int | None]) -> dict[str, Any]:
    return {
        "name": read.name,
        **counts,
        "skipped": sum(read.skipped.values()),
        "skipped_by_reason": read.skipped,
        "columns": read.columns,
        "reading": read.reading,
    }


def _summary(order_log: OrderLog) -> dict[str, Any]:
    orders, stations = order_log.orders, order_log.stations
    counts = {
        "requests": len(order_log),
        "items": len(order_log.items),
        "orders": None if orders is None else int(orders.max()) + 1,
        "stations": None if stations is None else int(stations.max()) + 1,
    }
    return _how_read(order_log, counts) | {
        "most_requested": [
            {"item": item, "requests": count} for item, count in order_log.most_requested(_TOP)
        ],
        **_times(order_log.timeline),
        "largest_orders": _largest_orders(order_log),
        "notes": order_log.notes,
    }


def _times(timeline: Timeline | None) -> dict[str, Any]:
    """The first and last time but for stray ones, and the busiest day and hour, where known."""
    facts: dict[str, Any] = dict.fromkeys(
        ["first_time", "last_time", "busiest_day", "busiest_hour"]
    )
    if timeline is None:
        return facts
    facts["first_time"], facts["last_time"] = map(timeline.show, timeline.local[[0, -1]])
    if timeline.has_dates:
        day, requests = timeline.busiest("D")
        facts["busiest_day"] = {"start": str(day.date()), "requests": requests}
    if timeline.has_clock:
        hour, requests = timeline.busiest("h")
        facts["busiest_hour"] = {
            "start": timeline.show(np.datetime64(hour))[:-3],
            "requests": requests,
        }
    return facts


def _largest_orders(order_log: OrderLog) -> list[dict[str, Any]]:
    if order_log.orders is None:
        return []
    sizes, names, timeline = (
        np.bincount(order_log.orders),
        order_log.order_names,
        order_log.timeline,
    )
    largest = []
    for order in np.argsort(-sizes, kind="stable")[:_LARGEST].tolist():
        first = np.argmax(order_log.orders == order)
        time = None if timeline is None else timeline.show(timeline.local[first])
        name = names[order] if names else f"no. {order + 1}"
        largest.append({"order": name, "requests": int(sizes[order]), "time": time})
    return largest


def _overview(
    summary: dict[str, Any], counts: list[str], more: list[tuple[str, str]], encoding: str
) -> Table:
    columns = dict(summary["columns"])
    if columns and "arrived" not in columns:
        columns.setdefault("time", "none, so the rows stay in file order")
    known = [key for key in [*counts, "skipped"] if summary[key] is not None]
    facts = [
        ("log", summary["name"]),
        *summary["reading"].items(),
        *((f"{role} column", name) for role, name in columns.items()),
        *((key.replace("_", " "), f"{summary[key]:,}") for key in known),
        *((f"  {reason}", f"{count:,}") for reason, count in summary["skipped_by_reason"].items()),
    ]
    overview = Table(box=None, show_header=False, pad_edge=False)
    overview.add_column(style="bold")
    overview.add_column(overflow="fold")
    for key, value in facts + more:
        overview.add_row(key, Text(_plain(value, encoding)))
    return overview


def _show(summary: dict[str, Any], console: Console) -> None:
    times = [
        *((f"{end} time", time) for end in ("first", "last") if (time := summary[f"{end}_time"])),
        *(
            (f"busiest {unit}", f"{busiest['start']}, with {busiest['requests']:,} requests")
            for unit in ("day", "hour")
            if (busiest := summary[f"busiest_{unit}"])
        ),
    ]
    counts = ["requests", "items", "orders", "stations"]
    overview = _overview(summary, counts, times, console.encoding)
    top = Table(box=None, pad_edge=False)
    top.add_column("most requested", overflow="fold")
    top.add_column("requests", justify="right")
    top.add_column("share", justify="right")
    for entry in summary["most_requested"]:
        item, count = Text(_plain(entry["item"], console.encoding)), entry["requests"]
        top.add_row(item, f"{count:,}", f"{count / summary['requests']:.1%}")
    console.print(overview, "", top)
    if summary["largest_orders"]:
        console.print("", _orders_table(summary["largest_orders"], console.encoding))


def _orders_table(orders: list[dict[str, Any]], encoding: str) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column("largest orders", overflow="fold")
    table.add_column("requests", justify="right")
    table.add_column("time" if orders[0]["time"] else "")
    for order in orders:
        name = Text(_plain(order["order"], encoding))
        table.add_row(name, f"{order['requests']:,}", order["time"])
    return table


def _plain(text: str, encoding: str) -> str:
    """Printable text, with escapes too for what the terminal's encoding lacks."""
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
