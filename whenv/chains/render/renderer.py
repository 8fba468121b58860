"""The renderer of chains and single moves."""

from typing import TYPE_CHECKING

from whenv.chains.render import motion
from whenv.chains.render.scene import Scene, still
from whenv.chains.render.snapshot import Snapshot
from whenv.chains.render.text import chains_as_text
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.render.reel import Clip
from whenv.render.renderer import Renderer

if TYPE_CHECKING:
    from whenv.render.style import Style


class ChainRenderer(Renderer[ChainSettings, ChainSimulation, Snapshot, Scene]):
    text = staticmethod(chains_as_text)
    snapshot = staticmethod(Snapshot.of)
    still = staticmethod(still)
    clips_since = staticmethod(motion.clips_since)
    step_clips = staticmethod(motion.step_clips)

    def announce(self, now: Snapshot) -> list[Clip[Scene]]:
        return [motion.announce(now)]

    def style(self, settings: ChainSettings) -> "Style":
        from whenv.chains.render.style import chain_style  # This loads pygame.

        return chain_style(settings)


RENDERER = ChainRenderer()
