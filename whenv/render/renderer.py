"""What a kind of env supplies in order to be seen. Only its `Style` needs pygame."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Generic

from typing_extensions import TypeVar

from whenv.core.registry import family_of, load
from whenv.core.settings import Settings, SettingsT
from whenv.core.simulation import SimulationT
from whenv.render.reel import Clip
from whenv.render.scene import Scene, Snapshot

if TYPE_CHECKING:
    from whenv.render.style import Style

_HOLD = 0.5  # seconds

SnapshotT = TypeVar("SnapshotT", bound=Snapshot, default=Any)
SceneT = TypeVar("SceneT", bound=Scene, default=Any)


class Renderer(ABC, Generic[SettingsT, SimulationT, SnapshotT, SceneT]):
    """Takes snapshots of a lane, and turns two of them into the scenes in between."""

    @abstractmethod
    def text(self, simulation: SimulationT, lane: int) -> str:
        """The lane for `render_mode="ansi"`."""

    @abstractmethod
    def style(self, settings: SettingsT) -> "Style":
        """The board that draws the scenes, and the words around it. It may load pygame."""

    @abstractmethod
    def snapshot(self, simulation: SimulationT, lane: int) -> SnapshotT: ...

    @abstractmethod
    def still(self, now: SnapshotT) -> SceneT:
        """The scene of a snapshot, with nothing in motion."""

    def clips_since(
        self, before: SnapshotT | None, now: SnapshotT, simulation: SimulationT, lane: int
    ) -> list[Clip[SceneT]]:
        """What a lane did since it was last seen. More than one step need not show as motion.

        By default nothing moves, and the new state is held for a moment.
        """
        return [Clip(_HOLD, lambda _: self.still(now))]

    def step_clips(
        self, before: SnapshotT, after: SnapshotT, simulation: SimulationT, lane: int
    ) -> list[Clip[SceneT]]:
        """The step that the lane has just taken, without announcing the next request."""
        return self.clips_since(before, after, simulation, lane)

    def announce(self, now: SnapshotT) -> list[Clip[SceneT]]:
        """What is shown as a request comes up, and at the end of an episode."""
        return []


def renderer_of(settings: Settings) -> Renderer:
    renderer: Renderer = load(family_of(settings.env_id).renderer)
    return renderer
