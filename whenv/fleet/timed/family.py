"""The fleet on a clock as a kind of env."""

from collections.abc import Mapping

from whenv.core.actions import Actions
from whenv.core.view import View
from whenv.fleet.actions import Destinations
from whenv.fleet.family import Fleet
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.timed.rules.clock import TIDYING
from whenv.fleet.timed.settings import TimedSettings
from whenv.fleet.timed.simulation import TimedSimulation
from whenv.fleet.timed.views.shortlist import TimedShortlist
from whenv.fleet.timed.views.state import TimedFleetState

_VIEWS: Mapping[str, type[View]] = {"state": TimedFleetState, "shortlist": TimedShortlist}
_POLICIES = {
    name: f"whenv_baselines.fleet.timed:{name.title()}"
    for name in ("random", "home", "nearest", "frequency")
} | {"clairvoyant": "whenv_baselines.fleet.foresight.policy:Clairvoyant"}
_POLICIES |= {
    name: f"whenv_agents.fleet.timed_training:TRAINING.{name}" for name in ("agent", "ppo")
}


class TimedDestinations(Destinations):
    _simulation: TimedSimulation

    def _need(self, lane: int, robot: int, action: int) -> str:
        simulation, limit = self._simulation, TIDYING * self._simulation.tables.trip
        if simulation.state.mask[lane, -1] and simulation.arrays["quiet"][lane, 0] >= limit:
            return f"may only rest, since nothing has waited for {limit:,} ticks"
        return super()._need(lane, robot, action)


class TimedFleet(Fleet):
    name = "a fleet on a clock"
    settings, simulation, all_views = TimedSettings, TimedSimulation, _VIEWS
    policies = _POLICIES
    measures = "whenv.fleet.timed.measures:MEASURES"
    renderer = "whenv.fleet.timed.render.renderer:RENDERER"
    playback = "whenv.fleet.timed.playback:PLAYBACK"
    suites = "whenv.fleet.timed.suites:SUITES"
    training = "whenv_agents.fleet.timed_training:TRAINING"

    def actions(self, simulation: RobotSimulation, view: View) -> Actions:
        if view.rows is None:
            return TimedDestinations(simulation, view)
        return super().actions(simulation, view)


TIMED_FLEET = TimedFleet()
