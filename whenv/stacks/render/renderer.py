"""The renderer of stacks."""

from typing import TYPE_CHECKING

from whenv.core.cells import NONE
from whenv.render.reel import Clip
from whenv.render.renderer import Renderer
from whenv.stacks.render.snapshot import Scene, Snapshot, announce, step_clips, still
from whenv.stacks.rules.state import DEPARTURE
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation

if TYPE_CHECKING:
    from whenv.render.style import Style


class StackRenderer(Renderer[StackSettings, StackSimulation, Snapshot, Scene]):
    snapshot = staticmethod(Snapshot.of)
    still = staticmethod(still)
    announce = staticmethod(announce)

    def text(self, simulation: StackSimulation, lane: int) -> str:
        """A line for each stack, with its boxes' lots from the back, and a dot for a free place."""
        now, rooms = Snapshot.of(simulation, lane), simulation.state.room[lane].tolist()
        wanted = now.request[0] if now.request[2] == DEPARTURE and not now.ended else NONE
        width = len(str(now.stock.max())) + 2
        lines = [f"{now.served:,} of {now.total:,} served. {now.caption}"]
        for stack, (lots, room) in enumerate(zip(now.stock.tolist(), rooms, strict=True)):
            boxes = [f"[{lot}]" if lot == wanted else f"{lot} " for lot in lots if lot != NONE]
            row = "".join(box.rjust(width) for box in boxes + [". "] * room)
            lines.append(f"{stack:>{len(str(len(rooms)))}} |{row}".rstrip())
        if now.overflow:
            lines.append(f"overflow: {now.overflow:,}")
        return "\n".join(lines) + "\n"

    def style(self, settings: StackSettings) -> "Style":
        from whenv.stacks.render.style import stack_style  # This loads pygame.

        return stack_style(settings)

    def clips_since(
        self, before: Snapshot | None, now: Snapshot, simulation: StackSimulation, lane: int
    ) -> list[Clip[Scene]]:
        return step_clips(before, now) + announce(now)

    def step_clips(
        self, before: Snapshot, after: Snapshot, simulation: StackSimulation, lane: int
    ) -> list[Clip[Scene]]:
        return step_clips(before, after)


RENDERER = StackRenderer()
