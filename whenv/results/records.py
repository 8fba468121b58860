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
    """A finished task. Of a lower bound only `requests` and `cost` are set."""

    requests: int
    cost: float
    illegal: int = 0
    unserved: int = 0  # The requests that a stalled episode left, and was charged for.
    seconds_per_request: float = 0.0
    offline: bool = False
    curve: list[float] = field(default_factory=list)
    operations: dict[str, Any] = field(default_factory=dict)  # From `Measures.measure`.
