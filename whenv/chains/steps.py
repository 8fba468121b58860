"""The two ways to answer a request: link by link, or move by move."""

from abc import ABC, abstractmethod

from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import slide_plan
from whenv.chains.rules.play import CHAIN_RULES, MOVE_RULES
from whenv.chains.rules.tables import Tables
from whenv.core.cells import CORRIDOR, EMPTY
from whenv.core.rules import Rules
from whenv.core.types import Array
from whenv.floors.floor import Floor


class Steps(ABC):
    rules: Rules
    lowest_ground: int
    """Between steps, boxes stand only on ground whose code is at least this."""

    @abstractmethod
    def mask_width(self, floor: Floor) -> int: ...

    @abstractmethod
    def chain(self, last: Array) -> Array:
        """The last served chain, from a lane's `last` cells."""

    @abstractmethod
    def moves(self, tables: Tables, grid: Array, last: Array) -> Array:
        """The moves that led to `grid`, as pairs of cells."""

    @abstractmethod
    def fetch_costs(self, floor: Floor) -> Array:
        """R, the cost of fetching a box, for every cell on which one can stand."""


class _Links(Steps):
    """A step adds a link to a chain."""

    rules, lowest_ground = CHAIN_RULES, EMPTY

    def mask_width(self, floor: Floor) -> int:
        return floor.ground.size + 1

    def chain(self, last: Array) -> Array:
        return last

    def moves(self, tables: Tables, grid: Array, last: Array) -> Array:
        if not tables.slide or len(last) < 2:
            return last[:0]
        # The planner asks only which cells held a box, and counts the origin as empty.
        before = grid.copy()
        before[last[-1]] = EMPTY
        return slide_plan(tables, before, last)

    def fetch_costs(self, floor: Floor) -> Array:
        return chain_floor(floor).costs.fetch


class _SingleMoves(Steps):
    """A step is one swap or one slide."""

    rules, lowest_ground = MOVE_RULES, CORRIDOR

    def mask_width(self, floor: Floor) -> int:
        return floor.ground.size * (4 if floor.motion == "slide" else 2)

    def chain(self, last: Array) -> Array:
        return last[:0]

    def moves(self, tables: Tables, grid: Array, last: Array) -> Array:
        return last

    def fetch_costs(self, floor: Floor) -> Array:
        """For a corridor cell, R is the mean ℓ1 distance to the access points."""
        own, corridor = chain_floor(floor), floor.ground.ravel() == CORRIDOR
        costs: Array = own.costs.fetch + corridor * own.distances
        return costs


LINKS, SINGLE_MOVES = _Links(), _SingleMoves()
