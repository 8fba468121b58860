"""Episodes in one lane or many: the Python side of a kind's compiled rules."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, cast

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.random import Generator
from typing_extensions import TypeVar

from whenv.core.errors import WhenvError, unknown_name
from whenv.core.limits import MAX_STATE_BYTES
from whenv.core.pickling import OwnsArrays, freeze
from whenv.core.rules import Outcome, Outcomes, Rules
from whenv.core.settings import Settings
from whenv.core.types import Array, Observation


class State(Protocol):
    """What shared code reads of a kind's state, which is a named tuple of arrays by lane."""

    @property
    def mask(self) -> Array:
        """`[lane, action]` -> 1 where the action is legal, as int8."""

    @property
    def progress(self) -> Array:
        """`[lane]` -> a record that counts the requests `served` and the `illegal` actions."""


class Episode(Protocol):
    """All that was drawn for an episode, as a named tuple. Its arrays are hashed to identify it."""

    @property
    def length(self) -> int:
        """How many requests there are to serve."""


class Instance(Protocol):
    """An episode as users see it, in `env.unwrapped.instance`: a named tuple of arrays."""

    def __iter__(self) -> Iterator[object]: ...

    @property
    def requests(self) -> Array: ...


TablesT = TypeVar("TablesT", default=Any)
EpisodeT = TypeVar("EpisodeT", bound=Episode, default=Any)
InstanceT = TypeVar("InstanceT", bound=Instance, default=Any)


class Simulation(OwnsArrays, ABC, Generic[TablesT, EpisodeT, InstanceT]):
    """The state of `lanes` warehouses with the same settings. It knows no spaces or views.

    `view_bytes` is the memory that a lane's observations will need, which counts to the limit.
    """

    options: ClassVar[tuple[str, ...]]
    """The options that `reset` takes."""
    served_type: ClassVar[type] = bool
    """Of `info["served"]`: an integer type where one step can serve several requests."""
    unknown_instance: InstanceT
    """An instance with no requests, for a lane that was loaded from an observation."""

    def __init__(self, settings: Settings, lanes: int = 1, view_bytes: int = 0) -> None:
        self.settings, self.floor, self.lanes = settings, settings.floor, lanes
        self.cells, self._view_bytes = self.floor.width * self.floor.height, view_bytes
        self._check_memory(settings.requests + 1)
        self.instances: list[InstanceT | None] = [None] * lanes
        self.state = self._new_state(lanes)

    @abstractmethod
    def _new_state(self, lanes: int) -> State: ...

    @abstractmethod
    def _lane_bytes(self, requests: int) -> int:
        """About how much memory the state of one lane takes."""

    def new_tables(self) -> TablesT:
        """The floor as the kernels read it. Each thread gets its own, so it may hold caches."""
        return cast(TablesT, ())

    @property
    @abstractmethod
    def rules(self) -> Rules: ...

    @property
    @abstractmethod
    def terms(self) -> tuple[object, ...]:
        """What the rules need to know of rewards and limits."""

    @property
    @abstractmethod
    def par(self) -> float:
        """The mean cost of serving a request in the simplest way. The "saving" reward pays it."""

    @property
    @abstractmethod
    def arrays(self) -> Observation:
        """The state view of all lanes, on the state's own memory."""

    @abstractmethod
    def _draw(self, rng: Generator, options: Mapping[str, Any]) -> EpisodeT:
        """The episode for options whose names are known. It must check their values."""

    @abstractmethod
    def _write(self, lane: int, episode: EpisodeT) -> InstanceT:
        """Write the episode to the lane, for `rules.begin` to start."""

    @abstractmethod
    def _read(self, observation: Observation) -> None:
        """Write an observation to the lanes. Kernels check no index, so this must check it all."""

    @cached_property
    def tables(self) -> TablesT:
        return self.new_tables()

    def draw(self, rng: Generator, options: Mapping[str, Any] | None = None) -> EpisodeT:
        """The next episode, from `rng` and the options of `reset`. It changes no lane."""
        if not isinstance(options := options or {}, Mapping):
            keys = " or ".join(map(repr, self.options))
            raise WhenvError(f"options must be a dict, with the keys {keys}")
        if unknown := options.keys() - {*self.options, "reset_mask"}:
            raise unknown_name("reset option", unknown.pop(), self.options)
        return self._draw(rng, options)

    def start(self, lane: int, episode: EpisodeT) -> None:
        self.instances[lane] = instance = self._write(lane, episode)
        freeze(instance)
        self.rules.begin(self.tables, self.state, self.terms, lane)

    def load(self, observation: Observation) -> None:
        """Put the lanes in the states that an observation shows, with no future beyond them."""
        self._read(observation)
        self.rules.resume(self.tables, self.state)
        if self.instances[0] is None:
            self.instances = [self.unknown_instance] * self.lanes

    def lanes_in(self, observation: object) -> int | None:
        """How many lanes an observation of the state view has; None if it is no batch."""
        key, own = next(iter(self.arrays.items()))
        given = observation.get(key) if hasattr(observation, "get") else None
        shape: tuple[int, ...] = getattr(given, "shape", ())
        return int(shape[0]) if len(shape) >= own.ndim else None

    def step(self, lane: int, action: int | Array) -> Outcome:
        """Play an action of the state view, as `Actions.decode` gives it."""
        outcome: Outcome = self.rules.step_one(self.tables, self.state, self.terms, lane, action)
        return outcome

    def step_lanes(
        self, tables: TablesT, start: int, stop: int, actions: Array, out: Outcomes
    ) -> None:
        """Step a range of lanes, passing over those whose action is NONE."""
        self.rules.step_lanes(tables, self.state, self.terms, start, stop, actions, out)

    def first_illegal_lane(self, actions: Array) -> int:
        """The first lane whose action (an int64) is illegal; NONE if all are legal."""
        return self.rules.first_illegal_lane(self.tables, self.state, actions)

    def new_outcomes(self) -> Outcomes:
        numbers, flags = np.zeros((3, self.lanes)), np.zeros((3, self.lanes), bool)
        return Outcomes(
            reward=numbers[0],
            cost=numbers[1],
            served=np.zeros(self.lanes, self.served_type),
            illegal=flags[0],
            terminated=flags[1],
            truncated=flags[2],
            cost_per_request=numbers[2],
            illegal_actions=np.zeros(self.lanes, np.int64),
        )

    def instance(self, lane: int) -> InstanceT:
        instance = self.instances[lane]
        if instance is None:
            raise ResetNeeded("there is no episode yet: call reset() first")
        return instance

    def _copy_arrays(self, observation: Observation, but: Container[str] = ()) -> None:
        """For `_read`: copy an observation into `arrays`, if its shapes and types are theirs."""
        if not isinstance(observation, Mapping):
            raise not_an_observation("it is not a dict")
        for key, array in self.arrays.items():
            if key in but:
                continue
            given: Any = observation.get(key)
            shapes = (array.shape, array.shape[1:]) if self.lanes == 1 else (array.shape,)
            if getattr(given, "shape", None) not in shapes or given.dtype != array.dtype:
                fault = f"its {key!r} is no {array.dtype} array of shape {shapes[-1]}"
                raise not_an_observation(fault)
            array[...] = given

    def _check_memory(self, requests: int) -> None:
        needed = self.lanes * (self._lane_bytes(requests) + self._view_bytes)
        if needed > MAX_STATE_BYTES:
            raise WhenvError(
                f"{self.lanes:,} lanes of {self.cells:,} cells and {requests - 1:,} requests need "
                f"{needed / 2**30:.1f} GiB, and the limit is {MAX_STATE_BYTES // 2**30} GiB: "
                "use fewer lanes, a smaller floor or shorter episodes"
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        for instance in self.instances:
            freeze(instance or ())

    def __getstate__(self) -> dict[str, Any]:
        # A copy of `arrays` would no longer share the state's memory, `tables` may hold a large
        # cache, and `rules` are compiled code. All three are made again on first use.
        left_out = ("arrays", "tables", "rules")
        return {key: value for key, value in vars(self).items() if key not in left_out}


SimulationT = TypeVar("SimulationT", bound=Simulation, default=Any)


def not_an_observation(fault: str) -> WhenvError:
    return WhenvError(
        f"this is not a state observation of the policy's env, for {fault}: "
        "pass what reset() or step() returned first, from the env given to make_policy"
    )
