"""The links that an agent chooses among, and what its scorer is told of each.

A box's price is what it is expected to cost later to move it one step farther from the access
points. It rises with the box's soonness, since a box that is wanted soon must be fetched back.
The candidates are the lightest next
links of the priced chains (`whenv_baselines.chains.search`).
"""

from typing import NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import fetch
from whenv.chains.rules.routes import l1
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.cells import EMPTY, NONE
from whenv.core.jit import inlined, kernel
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Observation
from whenv_agents.chains.forecasts.horizons import HORIZONS
from whenv_agents.chains.format_1.all_boxes import Forecast
from whenv_agents.checkpoints import Weights
from whenv_baselines.chains.search import LINK, Draft, Survey, best_links, new_survey, survey
from whenv_baselines.chains.tiles import Tiles, tiles_of

CANDIDATES = 12
FEATURES = 12 + 2 * len(HORIZONS)
PRIOR = -30.0
"""A link's score is the scorer's output, plus this times its first feature, its extra weight."""

_PRICED = HORIZONS.index(1 / 4)
_PRICES = {"swap": ((0, 1), (-1, 1)), "slide": ((1 / 15, 0.65), (-1, 0.75))}
"""Prices rise evenly between these two degrees of soonness, from the first price to the second.
They stay between -1 and 1, since moving a box one step cannot save more than one step."""


class Terrain(NamedTuple):
    """By cell."""

    depth: Array  # the share of the slots that are cheaper to fetch from
    distance: Array  # the mean ℓ1 distance to the access points


class Offer(NamedTuple):
    """The candidates for the next link, lightest first."""

    links: Array  # LINK
    aims: Array  # each one's bonus for moving its box towards the access point that it is wanted at
    features: Array  # [feature, candidate]


class Candidates(OwnsArrays):
    """Follows one episode. `begin` a request, then `take` candidates until `count` is 0."""

    def __init__(self, settings: ChainSettings, weights: Weights) -> None:
        self._floor = settings.floor
        self._forecast = Forecast(weights, settings.boxes, settings.lookahead)
        self._tiles = tiles_of(self._floor)
        self._terrain = Terrain(chain_floor(self._floor).depths, chain_floor(self._floor).distances)
        self._survey = new_survey(self._tiles)
        self.offer = Offer(
            np.zeros(CANDIDATES, LINK),
            np.zeros(CANDIDATES, np.float32),
            np.zeros((FEATURES, CANDIDATES), np.float32),
        )
        self.chain: list[int] = []
        self.count = 0

    def begin(self, observation: Observation) -> None:
        box, point = observation["request"][0].tolist()
        origin = int((observation["grid"] == box).argmax())
        access = int(self._floor.access_indices[point])
        self._soonness = self._forecast(observation, origin)
        self._grid, self._shown = observation["grid"].ravel(), observation["request"]
        self.chain, self.count = [origin, access], 0
        if origin != access and self._grid[access] != EMPTY:
            prices = np.interp(self._soonness[_PRICED], *_PRICES[self._floor.motion])
            self._prices = prices.astype(np.float32)
            tables, grid = chain_floor(self._floor).shared_tables(), self._grid
            survey(tables, self._tiles, grid, self._prices, origin, access, self._survey)
            self._look(NONE)

    def weight(self, index: int) -> float:
        """A candidate's own weight, without the rest of its chain."""
        link = self.offer.links[index]
        return float(link["weight"] - link["rest"] - self.offer.aims[index])

    def take(self, index: int) -> int:
        """Add a candidate to the chain, and return its cell."""
        cell, _, stand, *_ = self.offer.links[index].item()
        self.chain.append(cell)
        self.count = 0
        if cell != self.chain[0] and self._grid[cell] != EMPTY:
            self._look(stand)
        return int(cell)

    def _look(self, stand: int) -> None:
        fixed = chain_floor(self._floor).shared_tables(), self._tiles, self._terrain
        boxes = self._grid, self._shown, self._soonness, self._prices
        draft = Draft(self.chain[0], self.chain[1], self.chain[-1], stand)
        self.count = _offer(*fixed, *boxes, self._survey, draft, self.offer)


@kernel
def _offer(
    tables: Tables,
    tiles: Tiles,
    terrain: Terrain,
    grid: Array,
    shown: Array,
    soonness: Array,
    prices: Array,
    found: Survey,
    draft: Draft,
    offer: Offer,
) -> int:
    origin, access, head, _ = draft
    if head == access:
        draft = Draft(origin, access, head, fetch(tables, grid, origin, access, None)[1])
    count = best_links(tables, tiles, grid, prices, found, draft, offer.links)
    _aim(tables, terrain, shown, grid[head], head, offer, count)
    lightest, unit = np.inf, 1 / (2 * tiles.reach)
    for index in range(count):
        lightest = min(lightest, offer.links[index].weight - offer.aims[index])
    offer.features[:] = 0
    for index in range(count):
        link, column = offer.links[index], offer.features[:, index]
        free = link.cell == origin or grid[link.cell] == EMPTY
        features = (
            unit * (link.weight - offer.aims[index] - lightest),
            unit * link.cost,
            unit * link.rest,
            unit * (tiles.fetch[link.cell] - tiles.fetch[head]),
            unit * tiles.digging[link.cell],
            1.0 * terrain.depth[link.cell],
            1.0 * terrain.depth[head],
            1.0 * terrain.depth[origin],
            1.0 * free,
            1.0 * (head == access),
            1.0 * tables.slide,
            1.0 * (len(tables.access) > 1),
        )
        for place, feature in enumerate(features):
            column[place] = feature
        for horizon, row in enumerate(soonness):
            column[len(features) + 2 * horizon] = row[grid[head]]
            column[len(features) + 2 * horizon + 1] = 0 if free else row[grid[link.cell]]
    return count


@inlined
def _aim(
    tables: Tables, terrain: Terrain, shown: Array, box: int, head: int, offer: Offer, count: int
) -> None:
    offer.aims[:] = 0
    for ahead in range(len(shown) - 1, 0, -1):
        if shown[ahead, 0] == box:
            access = tables.access[shown[ahead, 1]]
            for index in range(count):
                cell = offer.links[index].cell
                usual = terrain.distance[cell] - terrain.distance[head]
                offer.aims[index] = usual - (l1(tables, cell, access) - l1(tables, head, access))
