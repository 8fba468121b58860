"""Planners whose search is a kernel, so that one call plays a step of all lanes, or an episode."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from whenv.chains.floor import chain_floor
from whenv.chains.observed import Reader
from whenv.chains.rules.chains import needs_choice
from whenv.chains.rules.play import CHAIN_RULES, Terms
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.chains.views.rows import cell_of, nearest_row
from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.jit import Kernel, inlined, kernel, pinned, record
from whenv.core.pickling import OwnsArrays
from whenv.core.types import Array, Cell, Observation
from whenv.grid.instances import Instance
from whenv.policies.unwrap import settings_of

_step = CHAIN_RULES.step

_COURSE = record(
    ("origin", np.int64),  # of the request that the plan is for
    ("count", np.int64),  # the number of its links
    ("at", np.int64),  # the index of the link that was played last
    ("strayed", np.int64),  # whether a list view lacked one of its links, so that another was taken
)


class Plans(NamedTuple):
    """The chain that each lane is playing."""

    links: Array  # the actions that follow the first link
    course: Array  # _COURSE


def new_plans(boxes: int, lanes: int) -> Plans:
    plans = Plans(np.zeros((lanes, boxes + 2), np.int32), np.zeros(lanes, _COURSE))
    plans.course["origin"] = NONE
    return plans


@inlined
def action_for(state: State, lane: int, cell: int) -> int:
    """A link to the origin is played as close."""
    return int(state.grid.shape[1]) if cell == state.draft[lane, 0] else cell


@inlined
def _nearest_row(
    tables: Tables, memory: Any, state: State, lane: int, rows: Array, action: int
) -> int:
    return nearest_row(tables, state, lane, rows, action)


@inlined
def _ignore(tables: Tables, memory: Any, state: State, lane: int) -> None:
    pass


class Search:
    """The kernels that play one planner, built around its own `find`, `divert` and `notice`.

    `find(tables, memory, state, lane, links)` writes the actions that follow a request's first
    link, and returns their number. It is called only where there is a choice. Of the state it may
    read the state view's arrays, `where`, the draft and, if it is offline, `served`.

    `divert(tables, memory, state, lane, rows, action)` chooses a row of a list, once the plan has
    met a link that the list does not have.

    `notice(tables, memory, state, lane)` sees every request, with a choice or not, before `find`
    does. It may see the same one more than once.
    """

    def __init__(
        self, find: Kernel, divert: Kernel = _nearest_row, notice: Kernel = _ignore
    ) -> None:
        @inlined
        def next_link(tables: Tables, memory: Any, state: State, plans: Plans, lane: int) -> int:
            """The plan's next link. Cells that someone else has put on the chain are skipped."""
            links, course, close = plans.links[lane], plans.course[lane], len(tables.ground)
            if 0 < state.progress[lane].links <= 2:
                notice(tables, memory, state, lane)
            if not needs_choice(state, lane):
                return close
            if state.progress[lane].links == 2 or course.origin != state.draft[lane, 0]:
                course.count = find(tables, memory, state, lane, links)
                course.origin, course.strayed = state.draft[lane, 0], 0
            for at in range(course.count):
                if links[at] == close or state.chain[lane, links[at]] < 1:
                    course.at = at
                    return int(links[at])
            course.at = len(links) - 1
            return close

        @kernel
        def act(tables: Tables, memory: Any, state: State, plans: Plans, actions: Array) -> None:
            for lane in range(len(actions)):
                actions[lane] = next_link(tables, memory, state, plans, lane)

        @kernel
        def to_rows(
            tables: Tables, memory: Any, state: State, plans: Plans, rows: Array, actions: Array
        ) -> None:
            for lane, action in enumerate(actions):
                own, course, row = rows[lane], plans.course[lane], 0
                if needs_choice(state, lane):
                    row = nearest_row(tables, state, lane, own, action)
                    course.strayed |= cell_of(state, lane, own[row]) != cell_of(state, lane, action)
                    if course.strayed:
                        row = divert(tables, memory, state, lane, own, action)
                        plans.links[lane, course.at] = own[row]
                actions[lane] = row

        @kernel
        def play(
            tables: Tables, memory: Any, state: State, plans: Plans, terms: Terms, costs: Array
        ) -> None:
            """Serve `len(costs)` requests in every lane, and add up the cost of each."""
            for request in range(len(costs)):
                for lane in range(len(state.grid)):
                    served = False
                    while not served:
                        action = next_link(tables, memory, state, plans, lane)
                        _, cost, served, _, _, _, _, _ = _step(tables, state, terms, lane, action)
                        costs[request] += cost

        self.find, self.notice, self.act = pinned(find), pinned(notice), pinned(act)
        self.to_rows, self.play = pinned(to_rows), pinned(play)

    def chain(self, tables: Tables, memory: Any, state: State, lane: int) -> Array:
        """The cells of a lane's whole chain."""
        first = state.draft[lane, : min(2, state.progress["links"][lane])]
        if len(first):
            self.notice(tables, memory, state, lane)
        if len(first) < 2 or state.grid[lane, first[1]] < 0:
            return first.copy()
        links = np.empty(state.draft.shape[1] + 1, np.int32)
        links = links[: self.find(tables, memory, state, lane, links)]
        return np.concatenate([first, np.where(links == len(tables.ground), first[0], links)])


class CompiledPlanner(OwnsArrays, ABC):
    """A planner that keeps all it knows in a `memory` of arrays, with a part for each lane."""

    _search: ClassVar[Search]
    _consults = False
    """Whether `_consult` must run in Python before each search."""
    _served = 0
    """For an offline planner: the count of served requests that `foresee` was last given."""

    def __init__(self, env: Any) -> None:
        self._settings = chain_settings_of(env)

    @abstractmethod
    def _new_memory(self, settings: ChainSettings, lanes: int) -> Any:
        """A tuple of arrays. Its types are the same for every planner that shares the search."""

    def _consult(
        self, planner: Any, memory: Any, state: State, lane: int, observation: Any
    ) -> None:
        """Ask the lane's own planner, and write its answer to the memory."""

    def _foresee(self, memory: Any, instances: Sequence[Instance]) -> Any:
        """For an offline planner: the memory, with each lane's episode in it."""
        return memory

    def plan(self, observation: Observation) -> list[Cell]:
        """The chain for one observation of the state view."""
        (reader, memory), floor = self._for_plan, self._settings.floor
        state = reader.read(observation)
        if len(state.grid) > 1:
            raise WhenvError("plan takes one observation: for a batch use whenv.make_policy")
        state.progress["served"] = self._served
        if self._consults:
            copy = {key: np.array(value) for key, value in observation.items()}
            self._consult(self, memory, state, 0, copy)
        return floor.cells(self._search.chain(chain_floor(floor).shared_tables(), memory, state, 0))

    @cached_property
    def _for_plan(self) -> tuple[Reader, Any]:
        """The reader and the one lane of memory that `plan` uses."""
        return Reader(self._settings), self._new_memory(self._settings, 1)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_for_plan"}


def is_compiled(planner: Any) -> bool:
    """Whether its kernels can play it. A subclass that overrides `plan` must go through that."""
    return getattr(planner.plan, "__func__", None) is CompiledPlanner.plan


def chain_settings_of(env: Any) -> ChainSettings:
    if not isinstance(settings := settings_of(env), ChainSettings):
        raise WhenvError(
            f"this policy only knows chains, and {settings.name} has none: choose another policy"
        )
    return settings
