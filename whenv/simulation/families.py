"""The families of envs, which differ in what one step is.

Settings hold a family, and ask it whatever depends on it. Where a later layer differs by family, as
the actions and the renderer do, it keeps a table of its own parts with the families as keys.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from whenv.chains.rules.links import slide_plan
from whenv.chains.rules.play import CHAIN_RULES, MOVE_RULES
from whenv.chains.rules.tables import Tables
from whenv.core.cells import CORRIDOR, EMPTY
from whenv.core.types import Array
from whenv.fleet.rules.play import DISPATCH_RULES, DRIVING_RULES
from whenv.floors.floor import Floor


class Family:
    name: ClassVar[str]
    suffix: ClassVar[str]
    """What its ids end in."""
    views: ClassVar[tuple[str, ...]]
    training_view: ClassVar[str]
    """The view in which stock learners do best."""
    rules: ClassVar[Any]
    """The `Rules` of `whenv.chains.rules.play`, or of `whenv.fleet.rules.play`."""

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> str:
        return type(self).__name__.upper()  # Each family is one object, in every process.


class BoxFamily(Family, ABC):
    """The boxes move themselves, one request at a time."""

    lowest_ground: ClassVar[int]
    """Between steps, boxes stand on ground from this code up."""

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
        """R, for every cell on which a box can stand."""


class Chains(BoxFamily):
    """A step adds a link to a chain."""

    name, suffix, rules, lowest_ground = "chains", "", CHAIN_RULES, EMPTY
    views, training_view = ("state", "planes", "shortlist", "longlist"), "shortlist"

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
        return floor.costs.fetch


class Moves(BoxFamily):
    """A step is one swap or one slide."""

    name, suffix, rules, lowest_ground = "single moves", "Moves", MOVE_RULES, CORRIDOR
    views, training_view = ("state", "planes"), "planes"

    def mask_width(self, floor: Floor) -> int:
        return floor.ground.size * (4 if floor.motion == "slide" else 2)

    def chain(self, last: Array) -> Array:
        return last[:0]

    def moves(self, tables: Tables, grid: Array, last: Array) -> Array:
        return last

    def fetch_costs(self, floor: Floor) -> Array:
        """In a corridor, that is the mean ℓ1 distance to the access points."""
        corridor = floor.ground.ravel() == CORRIDOR
        costs: Array = floor.costs.fetch + corridor * floor.distances
        return costs


class Dispatch(Family):
    """A step gives one robot of a fleet its destination."""

    name, suffix, rules = "destinations", "", DISPATCH_RULES
    views, training_view = ("state", "shortlist"), "shortlist"


class Driving(Family):
    """A step is a tick, with a move for every robot of a fleet."""

    name, suffix, rules = "robots' moves", "Moves", DRIVING_RULES
    views, training_view = ("state", "local"), "local"


CHAINS, MOVES, DISPATCH, DRIVING = Chains(), Moves(), Dispatch(), Driving()
FAMILIES = (CHAINS, MOVES)
FLEET_FAMILIES = (DISPATCH, DRIVING)
