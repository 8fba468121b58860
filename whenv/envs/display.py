"""The render modes of an env, single or vector."""

from typing import TYPE_CHECKING, Any

import gymnasium as gym

from whenv.core.errors import WhenvError, unknown_name
from whenv.core.simulation import Simulation
from whenv.render.renderer import renderer_of
from whenv.render.scene import Label, Look

if TYPE_CHECKING:
    from whenv.render.viewer import Viewer

METADATA: dict[str, Any] = {"render_modes": ["human", "rgb_array", "ansi"], "render_fps": 4}


class Display(Look):
    """`env.unwrapped.display`. Set `speed` for the window, and `overlay` for the env's overlay."""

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
            as_text = renderer_of(self._simulation.settings).text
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
