"""Training on a fixed set of boxes."""

from typing import Any

from whenv.grid.instances import Instance
from whenv.grid.settings import GridSettings
from whenv_agents.kinds import Training


class GridTraining(Training):
    def requests(self, settings: GridSettings) -> int:
        return min(max(2000, 12 * settings.boxes), 40_000)

    def cut(self, instance: Instance, length: int) -> dict[str, Any]:
        return {"requests": instance.requests[:length]}
