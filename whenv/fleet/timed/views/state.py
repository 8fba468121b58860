"""The state view on the clock. It shows no request before it arrives."""

from whenv.core.cells import NONE
from whenv.core.limits import MAX_REQUESTS
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.settings import FleetSettings
from whenv.fleet.views.state import LATEST, FleetState


class TimedFleetState(FleetState):
    def _ranges(self, simulation: RobotSimulation) -> dict[str, tuple[float, float]]:
        return super()._ranges(simulation) | {
            "opened": (NONE, MAX_REQUESTS),
            "queue": (0, MAX_REQUESTS + 1),
            "quiet": (0, LATEST),
            "rate": (0, MAX_REQUESTS),
            "time_of_day": (0, 1),
            "waited": (NONE, LATEST),
        }

    @classmethod
    def size(cls, settings: FleetSettings) -> int:
        return super().size(settings) + 2 * (settings.most_open + len(settings.floor.access))
