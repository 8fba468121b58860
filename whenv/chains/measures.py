"""What a benchmark measures on chains and single moves."""

from whenv.chains.bounds.lower import lower_bound
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation, Episode
from whenv.reports.measures import Measures


class ChainMeasures(Measures[ChainSettings, ChainSimulation, Episode]):
    yardstick = "Block-LRU"

    def bound(self, settings: ChainSettings, episode: Episode) -> float:
        floor, requests = settings.floor, episode.requests[: episode.length]
        placement = floor.cells(episode.where)
        return lower_bound(floor, placement, requests, single_moves=settings.single_moves)


MEASURES = ChainMeasures()
