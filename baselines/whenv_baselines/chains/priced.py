"""`PricedPolicy`: price the boxes, and play the cheapest priced chain."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from whenv.chains.policies.compiled import CompiledPlanner, Search, action_for
from whenv.chains.rules.links import fetch, link
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.views.rows import cell_of, ends_chain
from whenv.core.cells import EMPTY, NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import inner, kernel, pinned
from whenv.core.types import Array, Observation
from whenv_baselines.chains.ranks import UNRANKED, Ranks, new_ranks, price_by_rank
from whenv_baselines.chains.search import (
    LINK,
    REST,
    Draft,
    Survey,
    best_links,
    new_survey,
    survey,
    weigh_onwards,
)
from whenv_baselines.chains.tiles import Tiles, tiles_of

_WEIGHED = 8  # Links whose true cost is worked out before one is chosen.
_HIGHEST = 1e6  # With higher prices, the costs of links would be lost in float32 rounding.


class Pricing(NamedTuple):
    """The search's memory: the prices, and what the search works with."""

    prices: Array  # [lane, box]
    ranks: Ranks  # from which the built-in policies fill `prices`
    tiles: Tiles
    found: Survey
    best: Array  # LINK


@inner
def _cheapest_chain(tables: Tables, memory: Pricing, state: State, lane: int, links: Array) -> int:
    grid, prices, best = state.grid[lane], memory.prices[lane], memory.best
    origin: Any = np.int64(state.draft[lane, 0])  # A Draft keeps its types from link to link.
    access: Any = np.int64(state.draft[lane, 1])
    count = 0
    if memory.ranks.by != UNRANKED:
        price_by_rank(memory.ranks, state, lane, prices)
    survey(tables, memory.tiles, grid, prices, origin, access, memory.found)
    draft = Draft(origin, access, access, fetch(tables, grid, origin, access, None)[1])
    while not ends_chain(state, lane, draft.head):
        best_links(tables, memory.tiles, grid, prices, memory.found, draft, best)
        draft = Draft(origin, access, best[0].cell, best[0].stand)
        links[count] = action_for(state, lane, draft.head)
        count += 1
    return count


@inner
def _lightest_row(
    tables: Tables, memory: Pricing, state: State, lane: int, rows: Array, action: int
) -> int:
    """The first link of the lightest chain that keeps to the cells of the list.

    A plan through other cells would keep growing the chain, towards links that no list offers.
    """
    grid, prices, tiles, found = state.grid[lane], memory.prices[lane], memory.tiles, memory.found
    draft = state.draft[lane, : state.progress[lane].links]
    origin, head = draft[0], draft[-1]
    found.occupied[:] = found.free[:] = NONE
    found.free[-1] = origin
    for row in range(len(rows)):
        cell = cell_of(state, lane, rows[row])
        if grid[cell] == EMPTY:
            found.free[tiles.tile_of[cell]] = cell
        elif cell != origin:
            found.occupied[tiles.tile_of[cell]] = cell
    weigh_onwards(tables, tiles, grid, prices, head, found)
    stand = fetch(tables, grid, origin, draft[1], None)[1]
    for place in range(2, len(draft)):
        stand = link(tables, grid, origin, draft[place - 1], stand, draft[place], None)[1]
    best, lightest = 0, np.inf
    for row in range(len(rows)):
        cell = cell_of(state, lane, rows[row])
        weight = prices[grid[head]] * (tiles.fetch[cell] - tiles.fetch[head])
        weight += link(tables, grid, origin, head, stand, cell, None)[0]
        if not ends_chain(state, lane, cell):
            weight += found.nodes[REST, tiles.tile_of[cell]]
        if weight < lightest:
            best, lightest = row, weight
    return best


class PricedPolicy(CompiledPlanner):
    """Give it `prices`, and it plays the cheapest priced chain, as `frequency` does.

    A link from p to q weighs `cost(p, q) + price(box on p) * (R(q) - R(p))`, where R is
    `floor.fetch_costs`. Like any planner it serves one lane and episode, and may remember things.

    Args:
        env: An env of chains or single moves. The policy keeps its `floor`, and the number of its
            `boxes`, under those names.

    Example:
        >>> class Young(PricedPolicy):
        ...     def prices(self, observation):
        ...         return np.exp(-self.by_box(observation, observation["age"]) / self.boxes) - 0.6
    """

    _search, _consults = Search(_cheapest_chain, _lightest_row), True

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.floor, self.boxes = self._settings.floor, self._settings.boxes

    @abstractmethod
    def prices(self, observation: Observation) -> ArrayLike:
        """Say what it is worth to keep each box close. This is called once for each request.

        Args:
            observation: Of the state view.

        Returns:
            A price for each box, by its id: from about -1 for a cold box to 1 for a hot one.
        """

    @staticmethod
    def by_box(observation: Observation, values: Array) -> Array:
        """Turn an array of cells into one of boxes.

        Args:
            observation: Of the state view.
            values: Of shape (..., H, W), such as its `age` or `heat`.

        Returns:
            An array of shape (..., boxes).

        Example:
            >>> PricedPolicy.by_box({"grid": np.array([[1, -1, 0]])}, np.array([[7, 8, 9]]))
            array([9, 7])
        """
        grid = observation["grid"].ravel()
        (cells,) = (grid >= 0).nonzero()
        where = np.empty_like(cells)
        where[grid[cells]] = cells
        return values.reshape(*values.shape[:-2], -1).take(where, axis=-1)

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Pricing:
        tiles, prices = tiles_of(settings.floor), np.zeros((lanes, settings.boxes), np.float32)
        ranks = self._new_ranks(settings.boxes, lanes)
        return Pricing(prices, ranks, tiles, new_survey(tiles), np.zeros(_WEIGHED, LINK))

    def _new_ranks(self, boxes: int, lanes: int) -> Ranks:
        return new_ranks(UNRANKED, (0, 0), 0, 0)

    def _consult(
        self, planner: Any, memory: Any, state: State, lane: int, observation: Any
    ) -> None:
        given, own = planner.prices(observation), memory.prices[lane]
        try:
            prices = np.array(given, np.float64, order="C")
        except (TypeError, ValueError):
            prices = np.zeros(0)
        if prices.shape != own.shape:
            got = f"an array of shape {prices.shape}" if prices.size > 1 else repr(given)[:80]
            raise WhenvError(
                f"prices returned {got}: it must return {len(own):,} numbers, one for each box by "
                "its id. by_box makes those from an array of cells"
            )
        if (box := _take_prices(prices, own)) != NONE:
            raise WhenvError(
                f"prices gave box {box} the price {prices[box]}: give numbers from about -1 to 1"
            )


@pinned
@kernel
def _take_prices(given: Array, prices: Array) -> int:
    """Copy the prices. Returns the first box whose price is too large or NaN, or else NONE."""
    for box in range(len(given)):
        if not abs(given[box]) <= _HIGHEST:
            return box
        prices[box] = given[box]
    return NONE
