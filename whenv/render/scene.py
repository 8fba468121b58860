"""What one lane shows at one instant.

Places on the floor are complex numbers here, `x + y * 1j` in cells, as they may lie between cells.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from whenv.floors.floor import Floor

SLOWEST, FASTEST = 1 / 8, 1024
"""The range of `Look.speed`."""


class Label(NamedTuple):
    """Who plays a lane."""

    name: str
    offline: bool = False

    @classmethod
    def of(cls, name: str, policy: object) -> "Label":
        return cls(name, bool(getattr(policy, "offline", False)))


@dataclass(eq=False)
class Look:
    """The user's viewing options. A window's keys change them."""

    speed: float = 1.0
    overlay: bool = False  # Each kind of env has its own: see `Style.overlay`.


class Snapshot(Protocol):
    """A copy of what there is to see in one lane. Shared code reads only these figures."""

    @property
    def served(self) -> int: ...

    @property
    def total(self) -> int: ...

    @property
    def ended(self) -> bool: ...

    @property
    def stalled(self) -> bool: ...

    @property
    def cost_per_request(self) -> float | None: ...


class Scene(Protocol):
    """An instant between two snapshots, which the kind's board draws."""

    @property
    def snapshot(self) -> Snapshot: ...

    @property
    def caption(self) -> str: ...


def cost_of(now: Snapshot) -> float | None:
    """The cost per request to show. A stalled episode has none."""
    return None if now.stalled else now.cost_per_request


def requests_left(now: Snapshot) -> str:
    """For the caption of a stalled episode."""
    left = now.total - now.served
    return f"{left:,} request{'s' * (left != 1)} left"


def places(floor: Floor, indices: Iterable[int]) -> list[complex]:
    return [complex(x, y) for x, y in floor.cells(indices)]
