"""The state view, which loses nothing."""

from gymnasium import spaces

from whenv.jit import inlined, kernel, pinned
from whenv.limits import MAX_REQUESTS
from whenv.rules.state import HEAT_SCALES
from whenv.rules.tables import NONE, WALL, Tables
from whenv.simulation.simulation import Simulation
from whenv.types import Array, Observation
from whenv.views.recycler import Recycler
from whenv.views.view import View


class StateView(View):
    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        boxes, planes = simulation.settings.boxes, simulation.planes
        ranges = {
            "age": (NONE, MAX_REQUESTS + 1 + boxes),
            "chain": (NONE, boxes),
            "grid": (WALL, boxes - 1),
            "heat": (0, 2 * (1 + boxes * max(HEAT_SCALES))),  # Twice the limit, for rounding.
            "request": (NONE, max(boxes, len(simulation.floor.access)) - 1),
        }
        self.space = spaces.Dict(
            {
                key: spaces.Box(*ranges[key], plane.shape[1:], plane.dtype.type)
                for key, plane in planes.items()
            }
        )
        self._batches = {key: Recycler(plane.shape, plane.dtype) for key, plane in planes.items()}

    def observe_one(self, lane: int) -> Observation:
        return {key: plane[lane].copy() for key, plane in self.simulation.planes.items()}

    def new_batch(self) -> Observation:
        return {key: batches.take() for key, batches in self._batches.items()}

    def write(self, floor: Tables, start: int, stop: int, batch: Observation) -> None:
        _copy_lanes(tuple(self.simulation.planes.values()), tuple(batch.values()), start, stop)


@pinned
@kernel
def _copy_lanes(planes: tuple[Array, ...], batch: tuple[Array, ...], start: int, stop: int) -> None:
    """The C library's copy is no faster, and on some sizes and processors three times slower."""
    _copy(planes[0][start:stop], batch[0][start:stop])
    _copy(planes[1][start:stop], batch[1][start:stop])
    _copy(planes[2][start:stop], batch[2][start:stop])
    _copy(planes[3][start:stop], batch[3][start:stop])
    _copy(planes[4][start:stop], batch[4][start:stop])


@inlined
def _copy(source: Array, target: Array) -> None:
    for index in range(source.size):
        target.flat[index] = source.flat[index]
