"""An env's arguments, checked and completed: what every kind of env has, and what each must add."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from typing_extensions import TypeVar

from whenv.core.errors import WhenvError, unknown_name, whole_number
from whenv.core.limits import MAX_REQUESTS

REWARDS = ("saving", "cost", "shaped")

_NOT_THE_WORK = ("workload", "view", "reward", "strict")


class AnyFloor(Protocol):
    """What shared code knows of a floor. `str(floor)` is its map."""

    @property
    def width(self) -> int: ...

    @property
    def height(self) -> int: ...


class Reading(NamedTuple):
    """A workload, and what its user should know if it replays a log."""

    workload: Any
    log: str = ""  # the log's name in results; empty for a workload that is no log
    summary: str = ""  # how many requests were read, and how many rows were skipped
    assumed: tuple[str, ...] = ()  # the reader's notes, unless the user read the log and has them


@dataclass(frozen=True)
class Settings(ABC):
    floor: AnyFloor
    workload: object
    requests: int
    view: str
    reward: str
    strict: bool

    defaults: ClassVar[Mapping[str, Any]] = {
        "requests": 1000,
        "view": "state",
        "reward": "saving",
        "strict": False,
    }
    """Every argument of the kind, with its default. A kind adds `workload` and its own."""
    fixed: ClassVar[tuple[str, ...]] = ()
    """The arguments that come from the env's id, and not from its user."""
    instead: ClassVar[Mapping[str, str]] = {}
    """For an argument of other kinds, the one that this kind has in its place."""

    @classmethod
    def from_arguments(cls, **given: Any) -> Self:
        """Check and complete the arguments. `make_settings` checks their names and the view."""
        arguments = {**cls.defaults, **given}
        if (reward := arguments["reward"]) not in REWARDS:
            raise unknown_name("reward", reward, REWARDS)
        if (strict := arguments["strict"]) not in (True, False):
            raise WhenvError(f"strict={strict!r} is not True or False: give one of those")
        arguments["requests"] = whole_number("requests", arguments["requests"], 1, MAX_REQUESTS)
        return cls(**cls._complete(arguments))

    @classmethod
    @abstractmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Check the kind's own arguments, and return a value for each field."""

    @classmethod
    def read_workload(cls, spec: Any, **log_options: Any) -> Reading:
        """Read what a user gave as `workload`, into an object that `from_arguments` takes too.

        A kind that reads no logs need not override this.
        """
        return Reading(spec)

    @classmethod
    def work_arguments(cls) -> list[str]:
        """The arguments, besides `workload`, that change what there is to do in an episode."""
        return [name for name in cls.defaults if name not in (*cls.fixed, *_NOT_THE_WORK)]

    @classmethod
    def to_plain(cls, value: Any) -> Any:
        """An argument in a form that JSON can hold, and that `from_arguments` takes."""
        return value

    @property
    @abstractmethod
    def name(self) -> str:
        """The short name of the env's id."""

    @property
    def env_id(self) -> str:
        return f"whenv/{self.name}-v0"

    def arguments(self) -> dict[str, Any]:
        """What `from_arguments` makes these settings from."""
        return {name: getattr(self, name) for name in self.defaults if hasattr(self, name)}

    def playable(self, whenv_env: str | None = None) -> list[Self]:
        """The settings of each id whose policies can play this env, its own id first.

        `whenv_env` is the id that a policy says it was written for, if it says so.
        """
        return [self]

    # The rest is for benchmarks.

    def for_episode(self, episode: Any) -> Self:
        """Settings that fit a drawn episode and hold no log, so that they are small to send."""
        return self

    def for_whole_log(self, at_most: int | None) -> Self:
        """Settings that play a log from start to end, unless it has over `at_most` requests."""
        return self

    def describe(self) -> dict[str, Any]:
        """What results store of these settings. Suites are hashed with it, so it cannot change."""
        return {"size": [self.floor.width, self.floor.height], "requests": self.requests}

    def floor_identity(self) -> list[object]:
        """Values that JSON can hold, and that tell this floor from every other."""
        return [str(self.floor)]

    def log_content(self) -> bytes:
        """The log's requests, for a hash that tells when it has changed."""
        return b""

    def notes(self) -> list[str]:
        """Notes for the user, where the workload is not played as they may expect."""
        return []


SettingsT = TypeVar("SettingsT", bound=Settings, default=Any)
