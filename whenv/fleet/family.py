"""The fleet as a kind of env."""

from collections.abc import Mapping

from whenv.core.actions import Actions
from whenv.core.family import Family
from whenv.core.view import View
from whenv.fleet.actions import Destinations, RobotMoves
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetSimulation
from whenv.fleet.views.local import Local
from whenv.fleet.views.shortlist import FleetShortlist
from whenv.fleet.views.state import FleetState

_VIEWS: Mapping[str, type[View]] = {
    "state": FleetState,
    "shortlist": FleetShortlist,
    "local": Local,
}
_POLICIES = {
    name: f"whenv_baselines.fleet.dispatchers:{name.title()}"
    for name in ("random", "home", "nearest", "frequency", "clairvoyant")
} | {name: f"whenv_agents.fleet.training:TRAINING.{name}" for name in ("agent", "ppo")}


class Fleet(Family[FleetSettings, RobotSimulation]):
    name = "a fleet"
    settings: type[FleetSettings] = FleetSettings
    simulation: type[RobotSimulation] = FleetSimulation
    all_views = _VIEWS
    policies, reference = _POLICIES, "nearest"
    measures = "whenv.fleet.measures:MEASURES"
    renderer = "whenv.fleet.render.renderer:RENDERER"
    suites = "whenv.fleet.suites:SUITES"
    builder = "whenv.fleet.policies.builder:FleetBuilder"
    playback = "whenv.fleet.playback:PLAYBACK"
    training = "whenv_agents.fleet.training:TRAINING"

    def views(self, settings: FleetSettings) -> Mapping[str, type[View]]:
        other = "shortlist" if settings.single_moves else "local"
        return {name: view for name, view in self.all_views.items() if name != other}

    def training_view(self, settings: FleetSettings) -> str:
        return "local" if settings.single_moves else "shortlist"

    def actions(self, simulation: RobotSimulation, view: View) -> Actions:
        if simulation.settings.single_moves:
            return RobotMoves(simulation, view)
        if view.rows is None:
            return Destinations(simulation, view)
        return super().actions(simulation, view)


FLEET = Fleet()
