"""A floor of chains as text."""

from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import CORRIDOR, EMPTY, WALL


def chains_as_text(simulation: ChainSimulation, lane: int) -> str:
    """The grid, top row first, with access points in brackets and the draft starred."""
    floor, state = simulation.floor, simulation.state
    total, progress = len(simulation.instance(lane).requests), state.progress[lane]
    digits = len(str(simulation.settings.boxes - 1))
    names, access = {EMPTY: "-", CORRIDOR: ".", WALL: "#"}, set(floor.access_indices.tolist())
    cells = []
    for cell, box in enumerate(state.grid[lane].tolist()):
        left, right = "[]" if cell in access else " *" if state.chain[lane, cell] >= 0 else "  "
        cells.append(f"{left}{names.get(box, box):>{digits}}{right}")
    starts = range(0, len(cells), floor.width)
    rows = ["".join(cells[start : start + floor.width]).rstrip() for start in starts]
    status = f"served {progress['served']} of {total}"
    if progress["served"] < total:
        box, point = state.shown[lane, 0]
        draft = floor.cells(state.draft[lane, : progress["links"]])
        status += f"; box {box} to {floor.access[point]}; chain {' '.join(map(str, draft))}"
    return "\n".join([*reversed(rows), status]) + "\n"
