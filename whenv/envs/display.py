"""The render modes of an env, single or vector."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import gymnasium as gym

from whenv.chains.simulation import Simulation
from whenv.core.cells import CORRIDOR, EMPTY, WALL
from whenv.core.errors import WhenvError, unknown_name
from whenv.fleet.render.text import fleet_as_text
from whenv.render.scene import Label, Look
from whenv.simulation.families import FAMILIES, FLEET_FAMILIES, Family

if TYPE_CHECKING:
    from whenv.render.viewer import Viewer

METADATA: dict[str, Any] = {"render_modes": ["human", "rgb_array", "ansi"], "render_fps": 4}


class Display(Look):
    """`env.unwrapped.display`. Set `speed` for the window, and `overlay` for Block-LRU's
    containers or, on a fleet, for where robots were blocked."""

    def __init__(self, simulation: Simulation, mode: str | None, numbered: bool = True) -> None:
        """`numbered` says whether the frames of several lanes name their lane."""
        if mode is not None and mode not in METADATA["render_modes"]:
            raise unknown_name("render_mode", mode, METADATA["render_modes"])
        super().__init__()
        self._simulation, self._mode, self._numbered = simulation, mode, numbered
        self._label = Label("your policy")
        self._viewer: Viewer | None = None

    def name_policy(self, name: str, policy: object) -> None:
        """Show `name` in the panel, marked as offline if `policy` is."""
        self._label = Label.of(name, policy)

    def render(self) -> list[Any] | None:
        """A frame for each lane, or None in a window."""
        if self._mode is None:
            gym.logger.warn("render() shows nothing: make the env with a render_mode")
            return None
        if self._mode == "ansi":
            as_text = _TEXTS[self._simulation.settings.family]
            return [as_text(self._simulation, lane) for lane in range(self._simulation.lanes)]
        if self._viewer is None:
            from whenv.render.viewer import Viewer  # This loads pygame.

            self._viewer = Viewer(self._simulation)
        if self._mode == "rgb_array":
            return self._viewer.frames(self._label, self.overlay, self._numbered)
        if not self.speed > 0:
            raise WhenvError(f"display.speed={self.speed!r} would never end a step: set it above 0")
        self._viewer.show(self._label, self)
        return None

    def close(self) -> None:
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_viewer": None}  # Surfaces do not pickle.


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


_TEXTS: dict[Family, Callable[[Any, int], str]] = {
    **dict.fromkeys(FAMILIES, _as_text),
    **dict.fromkeys(FLEET_FAMILIES, fleet_as_text),
}
