"""Episodes of chains or of single moves, in one lane or many."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from whenv.chains.floor import chain_floor
from whenv.chains.observed import Reader
from whenv.chains.rules.play import Terms
from whenv.chains.rules.state import State, new_state
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import NONE
from whenv.core.rules import Rules
from whenv.core.types import Array, Cell, Observation
from whenv.grid.instances import Instance
from whenv.grid.simulation import GridSimulation

_BYTES_PER_CELL = 48  # The state, with its drafts and masks.


class Episode(NamedTuple):
    where: Array  # [box] -> cell
    requests: Array  # all that were drawn
    length: int  # how many of them to serve


class ChainSimulation(GridSimulation[Tables, Episode, Instance]):
    settings: ChainSettings
    state: State
    options = ("placement", "requests")

    def _new_state(self, lanes: int) -> State:
        settings = self.settings
        return new_state(
            self.cells,
            settings.boxes,
            lanes=lanes,
            lookahead=settings.lookahead,
            actions=settings.steps.mask_width(self.floor),
        )

    def _lane_bytes(self, requests: int) -> int:
        return _BYTES_PER_CELL * self.cells + 16 * (requests + self.settings.lookahead)

    def new_tables(self) -> Tables:
        return chain_floor(self.floor).tables()

    @cached_property
    def rules(self) -> Rules:
        return self.settings.steps.rules

    @property
    def slots(self) -> Array:
        return self.floor.slot_indices

    @property
    def par(self) -> float:
        return chain_floor(self.floor).costs.par

    @cached_property
    def terms(self) -> Terms:
        # No chain takes more moves than one costliest exchange for every box, and no request need
        # cost as much as two such exchanges.
        costs, boxes = chain_floor(self.floor).costs, self.settings.boxes
        moves_per_link = costs.costliest if self.floor.motion == "slide" else 4
        return Terms(
            par=0.0 if self.settings.reward == "cost" else costs.par,
            patience=(boxes + 1) * max(1, moves_per_link),
            forfeit=2 * costs.costliest,
            scale=max(costs.par, 1.0) / 4 if self.settings.reward == "shaped" else 0.0,
            fetch=self.settings.steps.fetch_costs(self.floor),
        )

    @cached_property
    def arrays(self) -> Observation:
        state, shape = self.state, self.floor.ground.shape
        return {
            "age": state.age.reshape(self.lanes, *shape),
            "chain": state.chain.reshape(self.lanes, *shape),
            "grid": state.grid.reshape(self.lanes, *shape),
            "heat": state.heat.reshape(self.lanes, -1, *shape),
            "request": state.shown,
        }

    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> Episode:
        return Episode(*self._draw_boxes_and_requests(rng, options))

    def _write(self, lane: int, episode: Episode) -> Instance:
        where, requests, length = episode
        if (missing := len(requests) - self.state.requests.shape[1]) > 0:
            longer = np.pad(self.state.requests, ((0, 0), (0, missing), (0, 0)))
            self.state = self.state._replace(requests=longer)
        state = self.state
        state.where[lane] = where
        state.requests[lane, : len(requests)] = requests
        state.progress[lane] = 0
        state.progress["length"][lane], state.progress["drawn"][lane] = length, len(requests)
        return Instance(self.tables.xy.T.take(where, 0), requests[:length])

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self.settings)

    def _read(self, observation: Observation) -> None:
        seen, state = self._reader.read(observation), self.state
        for name in ("grid", "age", "heat", "shown", "where", "draft", "progress"):
            getattr(state, name)[...] = getattr(seen, name)
        state.chain[...] = NONE

    def last_indices(self, lane: int) -> Array:
        """The cells of the last served chain or, with single moves, of the last step's move."""
        return self.state.last[lane, : self.state.progress["last_links"][lane]]

    def last_chain(self, lane: int) -> list[Cell]:
        return self.floor.cells(self.settings.steps.chain(self.last_indices(lane)))

    def last_moves(self, lane: int) -> list[tuple[Cell, Cell]]:
        grid, last = self.state.grid[lane], self.last_indices(lane)
        cells = self.floor.cells(self.settings.steps.moves(self.tables, grid, last).ravel())
        return list(zip(cells[::2], cells[1::2], strict=True))
