"""The chains as a kind of env."""

from collections.abc import Mapping

from whenv.chains.actions import Links, Slides, Swaps
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.chains.views.longlist import Longlist
from whenv.chains.views.planes import Planes
from whenv.chains.views.shortlist import Shortlist
from whenv.chains.views.state import ChainState
from whenv.core.actions import Actions
from whenv.core.family import Family
from whenv.core.view import View

_MOVE_VIEWS: Mapping[str, type[View]] = {"state": ChainState, "planes": Planes}
_VIEWS: Mapping[str, type[View]] = {**_MOVE_VIEWS, "shortlist": Shortlist, "longlist": Longlist}
_POLICIES = {
    "block-lru": "whenv_baselines.chains.block_lru:block_lru",
    "block-lru-a": "whenv_baselines.chains.block_lru:BlockLruA",
    "block-lru-w": "whenv_baselines.chains.block_lru:BlockLruW",
    "random": "whenv_baselines.chains.simple:Random",
    "direct": "whenv_baselines.chains.simple:Direct",
    "nearest": "whenv_baselines.chains.simple:Nearest",
    "recency": "whenv_baselines.chains.ranked:Recency",
    "frequency": "whenv_baselines.chains.ranked:Frequency",
    "clairvoyant": "whenv_baselines.chains.clairvoyant:Clairvoyant",
    "agent": "whenv_agents.chains.training:TRAINING.agent",
    "ppo": "whenv_agents.chains.training:TRAINING.ppo",
}


class Chains(Family[ChainSettings, ChainSimulation]):
    name = "chains"
    settings, simulation, all_views = ChainSettings, ChainSimulation, _VIEWS
    policies, reference = _POLICIES, "block-lru"
    reserved = frozenset(_POLICIES) - {"ppo"}  # Release 1.0.0 had these, and took "ppo" as a path.
    measures = "whenv.chains.measures:MEASURES"
    renderer = "whenv.chains.render.renderer:RENDERER"
    suites = "whenv.chains.suites:SUITES"
    builder = "whenv.chains.policies.builder:ChainBuilder"
    playback = "whenv.chains.playback:PLAYBACK"
    training = "whenv_agents.chains.training:TRAINING"

    def views(self, settings: ChainSettings) -> Mapping[str, type[View]]:
        return _MOVE_VIEWS if settings.single_moves else _VIEWS

    def training_view(self, settings: ChainSettings) -> str:
        return "planes" if settings.single_moves else "shortlist"

    def actions(self, simulation: ChainSimulation, view: View) -> Actions:
        settings = simulation.settings
        if settings.single_moves:
            return (Swaps if settings.floor.motion == "swap" else Slides)(simulation, view)
        return Links(simulation, view) if view.rows is None else super().actions(simulation, view)

    @property
    def default_policies(self) -> list[str]:
        """`block-lru` chooses between its two forms, so they need no rows of their own."""
        return [name for name in self.policies if not name.startswith("block-lru-")]

    @property
    def only(self) -> str:
        return "only knows chains"


CHAINS = Chains()
