"""The state view of chains: the whole state, as a dict of arrays."""

from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import NONE, WALL
from whenv.core.jit import inlined, kernel, pinned
from whenv.core.limits import MAX_REQUESTS
from whenv.core.types import Array, Observation
from whenv.core.view import StateView
from whenv.grid.heat import HEAT_SCALES


class ChainState(StateView[ChainSettings, Tables]):
    simulation: ChainSimulation

    def __init__(self, simulation: ChainSimulation) -> None:
        boxes = simulation.settings.boxes
        ranges = {
            "age": (NONE, MAX_REQUESTS + 1 + boxes),
            "chain": (NONE, boxes),
            "grid": (WALL, boxes - 1),
            "heat": (0, 2 * (1 + boxes * max(HEAT_SCALES))),  # Twice the limit, for rounding.
            "request": (NONE, max(boxes, len(simulation.floor.access)) - 1),
        }
        super().__init__(simulation, ranges)

    @classmethod
    def size(cls, settings: ChainSettings) -> int:
        return (3 + len(HEAT_SCALES)) * settings.floor.ground.size + 2 * (1 + settings.lookahead)

    def write(self, tables: Tables, start: int, stop: int, batch: Observation) -> None:
        arrays = batch["age"], batch["chain"], batch["grid"], batch["heat"], batch["request"]
        _write(self.simulation.state, start, stop, *arrays)


@pinned
@kernel
def _write(
    state: State,
    start: int,
    stop: int,
    age: Array,
    chain: Array,
    grid: Array,
    heat: Array,
    request: Array,
) -> None:
    _copy(state.age[start:stop], age[start:stop])
    _copy(state.grid[start:stop], grid[start:stop])
    _copy(state.heat[start:stop], heat[start:stop])
    _copy(state.shown[start:stop], request[start:stop])
    # `chain` is nearly all NONE, and memory is the bottleneck: filling is faster than copying.
    for lane in range(start, stop):
        places = chain[lane]
        for cell in range(places.size):
            places.flat[cell] = NONE
        for place in range(state.progress[lane].links):
            places.flat[state.draft[lane, place]] = place


@inlined
def _copy(source: Array, target: Array) -> None:
    """Copy by a loop: memcpy is no faster, and on some sizes and processors 3 times slower."""
    for index in range(source.size):
        target.flat[index] = source.flat[index]
