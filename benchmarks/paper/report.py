"""Tables on standard output, in Markdown, and plots in files."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

CLAIM: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
"""How a plot draws what the paper states."""

LOOKS: list[dict[str, Any]] = [
    {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.3}
    for colour, marker in zip(
        ["#0072B2", "#009E73", "#56B4E9", "#E69F00", "#D55E00"], "osv^D", strict=True
    )
]
"""How it draws what was measured, in colours that the colour-blind can tell apart."""


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def panels(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure((4.2 * columns, 3.3 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="#EAEAEA")
        each.set_axisbelow(True)
    return figure, axes


def save(figure: Figure, folder: Path, name: str) -> None:
    figure.savefig(folder / f"paper-{name}.png", dpi=110)
