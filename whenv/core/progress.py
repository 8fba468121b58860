"""A progress bar for a terminal or a notebook. It is erased at the end, and silent in a pipe."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Report = Callable[[int], object]
"""Takes how much is done so far."""

_SECONDS_APART = 0.5


@contextlib.contextmanager
def progress(label: str, total: int | None, done: int = 0, quiet: bool = False) -> Iterator[Report]:
    if quiet:
        yield lambda done: None
        return
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    with (_in_cell if in_notebook else _on_terminal)(label, total, done) as report:
        yield report


@contextlib.contextmanager
def _in_cell(label: str, total: int | None, done: int) -> Iterator[Report]:
    """One output, rewritten in place. Rich's bar would need ipywidgets."""
    ipython: Any = sys.modules["IPython"]
    handle = ipython.display.display({"text/plain": label}, raw=True, display_id=True)
    due = 0.0

    def report(done: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_APART
            text = f"{label} {done:,}" + (f"/{total:,}" if total else "")
            bar = f'<progress value="{done}" max="{total}"></progress> ' if total else ""
            handle.update({"text/plain": text, "text/html": bar + text}, raw=True)

    try:
        report(done)
        yield report
    finally:
        handle.update({"text/plain": ""}, raw=True)


@contextlib.contextmanager
def _on_terminal(label: str, total: int | None, done: int) -> Iterator[Report]:
    from rich import progress  # Too slow to load with the package.
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=1 / _SECONDS_APART,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda done: bar.update(task, completed=done)
