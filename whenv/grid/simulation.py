"""Drawing an episode for a fixed set of boxes: where they start, and what is requested."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError
from whenv.core.simulation import EpisodeT, InstanceT, Simulation, TablesT
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.grid.instances import Instance, checked_placement, checked_requests
from whenv.grid.settings import GridSettings
from whenv.workloads.specs import draw_requests


class GridSimulation(Simulation[TablesT, EpisodeT, InstanceT]):
    settings: GridSettings
    floor: Floor
    unknown_instance: Any = Instance(*np.zeros((2, 0, 2), np.int32))

    @property
    @abstractmethod
    def slots(self) -> Array:
        """The cells where a box may rest."""

    def _draw_placement(self, rng: Generator, given: Any) -> Array:
        """`[box]` -> cell."""
        boxes = self.settings.boxes
        # Drawn even when it is given, so that a seed's requests do not depend on the options.
        where: Array = rng.permutation(self.slots)[:boxes]
        if given is not None and len(where := checked_placement(self.floor, given)) != boxes:
            raise WhenvError(
                f"the placement has {len(where)} boxes, but this env has {boxes}: "
                f"give a cell for each, or make the env with boxes={len(where)}"
            )
        return where

    def _draw_boxes_and_requests(
        self, rng: Generator, options: Mapping[str, Any]
    ) -> tuple[Array, Array, int]:
        """The placement, the requests, and how many of those to serve.

        A workload is asked for one more than that, for the last observation to show.
        """
        settings, floor = self.settings, self.floor
        where = self._draw_placement(rng, options.get("placement"))
        if (given := options.get("requests")) is None:
            count, points = settings.requests + 1, len(floor.access)
            drawn = draw_requests(settings.workload, rng, settings.boxes, points, count)
            requests = checked_requests(floor, settings.boxes, drawn)
            return where, requests, min(settings.requests, len(requests))
        requests = self._given_requests(given)
        return where, requests, len(requests)

    def _given_requests(self, given: Any) -> Array:
        """The reset option `requests`, checked."""
        requests = checked_requests(self.floor, self.settings.boxes, given)
        if len(requests) == 0:
            raise WhenvError("the list of requests is empty: give at least one (box, access)")
        self._check_memory(len(requests))
        return requests
