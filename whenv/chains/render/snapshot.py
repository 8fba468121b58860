"""A copy of what there is to see in one lane."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.grid.instances import Instance

_NAMED_AHEAD = 6


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One lane between two steps. It is a copy, so the state can move on while it is drawn."""

    floor: Floor
    single_moves: bool
    episode: Instance
    where: Array  # [box] -> cell
    age: Array  # [box] -> requests since it was served; infinite if it never was
    wanted: int  # a box, or NONE once the episode has ended
    ahead: list[int]  # the next few boxes that the lookahead shows
    draft: list[int]  # cells
    last: list[int]  # the cells of the last served chain
    served: int
    pending: int  # the cost of the open request so far
    spent: int  # the cost of those before it
    stalled: bool

    @classmethod
    def of(cls, simulation: ChainSimulation, lane: int = 0) -> Self:
        episode, state = simulation.instance(lane), simulation.state
        progress, where = state.progress[lane], state.where[lane].copy()
        served, age = int(progress["served"]), state.age[lane, where]
        stalled = bool(progress["idle"] and progress["idle"] > simulation.terms.patience)
        left = 0 if stalled else len(episode.requests) - served
        shown = state.shown[lane, : min(left, 1 + _NAMED_AHEAD), 0].tolist()
        return cls(
            floor=simulation.floor,
            single_moves=simulation.settings.single_moves,
            episode=episode,
            where=where,
            age=np.where(age < served, age, np.inf),
            wanted=shown[0] if shown else NONE,
            ahead=shown[1:],
            draft=state.draft[lane, : progress["links"]].tolist() if shown else [],
            last=simulation.settings.steps.chain(simulation.last_indices(lane)).tolist(),
            served=served,
            pending=int(progress["pending"]),
            spent=int(progress["spent"]),
            stalled=stalled,
        )

    @property
    def total(self) -> int:
        return len(self.episode.requests)

    @property
    def ended(self) -> bool:
        return self.wanted == NONE

    @property
    def cost_per_request(self) -> float | None:
        return self.spent / self.served if self.served else None

    def request(self, time: int) -> tuple[int, int]:
        """A request's box, and the cell of its access point."""
        box, point = self.episode.requests[time].tolist()
        return box, int(self.floor.access_indices[point])
