"""Print the tables of docs/paper.md and docs/bounds.md, and draw the plots.

    python -m benchmarks.paper [--out docs/images]

Nothing is timed and every seed is fixed, so each run gives the same figures.
"""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks.paper import evictions, layout, ratios, tightness

Folder = Annotated[Path, typer.Option(file_okay=False, help="The folder for the plots.")]


def main(out: Folder = Path("docs/images")) -> None:
    """Measure the paper's claims and the lower bound."""
    out.mkdir(parents=True, exist_ok=True)
    ratios.on_default_floors()
    ratios.as_floors_grow(out)
    layout.measure(out)
    evictions.measure(out)
    evictions.slide_over_swap()
    tightness.on_default_floors()
    tightness.on_tiny_floors()


if __name__ == "__main__":
    typer.run(main)
