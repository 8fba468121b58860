"""What is kept of each episode."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Key(NamedTuple):
    env: str
    workload: str
    policy: str | None  # None stands for the lower bound.
    seed: int


@dataclass(frozen=True)
class Record:
    """A finished task. Of a lower bound only `requests`, `cost` and `notes` are set."""

    requests: int
    cost: float
    illegal: int = 0
    unserved: int = 0  # The requests that a stalled episode left. `cost` has their charge.
    seconds_per_request: float = 0.0
    offline: bool = False
    curve: list[float] = field(default_factory=list)
    operations: dict[str, Any] = field(default_factory=dict)  # From `Measures.measure`.
    notes: list[str] = field(default_factory=list)  # From `Measures.notes`.
