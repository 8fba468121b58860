"""The planes view: the floor as an image of `CHANNELS`, all in [0, 1]."""

from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.chains.views.signals import recency, urgency
from whenv.core.cells import EMPTY, NONE, WALL
from whenv.core.jit import kernel, pinned
from whenv.core.types import Array
from whenv.core.view import ArrayView
from whenv.grid.heat import warmth

CHANNELS = ("ground", "free", "access", "origin", "head", "chain", "recency", "heat", "urgency")
_GROUND, _FREE, _ACCESS, _ORIGIN, _HEAD, _CHAIN, _RECENCY, _HEAT, _URGENCY = range(len(CHANNELS))


class Planes(ArrayView[ChainSettings, Tables]):
    simulation: ChainSimulation

    def __init__(self, simulation: ChainSimulation) -> None:
        super().__init__(simulation, 0.0, 1.0)

    @classmethod
    def shape(cls, settings: ChainSettings) -> tuple[int, ...]:
        return len(CHANNELS), *settings.floor.ground.shape

    def fill(self, tables: Tables, start: int, out: Array) -> None:
        _paint(tables, self.simulation.state, start, out.reshape(len(out), len(CHANNELS), -1))


@pinned
@kernel
def _paint(tables: Tables, state: State, start: int, out: Array) -> None:
    boxes = state.where.shape[1]
    for lane in range(start, start + len(out)):
        planes, shown = out[lane - start], state.shown[lane]
        grid, age, heat = state.grid[lane], state.age[lane], state.heat[lane, 1]
        for cell in range(len(grid)):
            planes[_GROUND, cell] = (tables.ground[cell] - WALL) / (EMPTY - WALL)
            planes[_FREE, cell] = grid[cell] == EMPTY
        for cell in range(len(grid)):
            planes[_RECENCY, cell] = recency(age[cell], boxes)
            planes[_HEAT, cell] = warmth(heat[cell], 1)
        for channel in (_ACCESS, _ORIGIN, _HEAD, _CHAIN, _URGENCY):
            planes[channel] = 0
        for cell in tables.access:
            planes[_ACCESS, cell] = 1
        draft = state.draft[lane, : state.progress[lane].links]
        for cell in draft:
            planes[_CHAIN, cell] = 1
        if len(draft):
            planes[_ORIGIN, draft[0]] = planes[_HEAD, draft[-1]] = 1
        for ahead in range(len(shown) - 1, 0, -1):
            if shown[ahead, 0] != NONE:
                planes[_URGENCY, state.where[lane, shown[ahead, 0]]] = urgency(shown, ahead)
