"""The render modes of an env, single or vector."""

from typing import Any

import gymnasium as gym

from whenv.simulation.simulation import Simulation
from whenv.errors import unknown_name
from whenv.rules.tables import CORRIDOR, EMPTY, WALL

METADATA: dict[str, Any] = {"render_modes": ["ansi"], "render_fps": 8}


class Display:
    def __init__(self, simulation: Simulation, mode: str | None) -> None:
        if mode is not None and mode not in METADATA["render_modes"]:
            raise unknown_name("render_mode", mode, METADATA["render_modes"])
        self._simulation, self._mode = simulation, mode

    def render(self) -> list[Any] | None:
        """A frame for each lane."""
        if self._mode is None:
            gym.logger.warn("render() shows nothing: make the env with a render_mode")
            return None
        return [_as_text(self._simulation, lane) for lane in range(self._simulation.lanes)]

    def close(self) -> None:
        pass


def _as_text(simulation: Simulation, lane: int) -> str:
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
