"""A row of results, and the names that it goes by."""

from collections.abc import Iterable, Mapping
from typing import Any, NotRequired, TypedDict

from whenv.core.registry import FLEET_IDS, short_name

REFERENCE, FLEET_REFERENCE = "block-lru", "nearest"
TICKS_AN_HOUR = 5400
"""A robot drives one cell in a tick: a metre, at 1.5 m/s."""
WAITS = ("wait_mean", "wait_p95")
SHARES = ("share_empty", "share_loaded", "share_blocked", "share_at_rest")


class Row(TypedDict):
    """One policy on one env and workload, over all seeds. What is not defined is None."""

    env: str
    workload: str
    policy: str
    offline: bool
    cost_per_request: float
    ci95: list[float] | None
    vs_block_lru: float | None
    vs_block_lru_ci95: list[float] | None
    bound_per_request: float | None
    vs_bound: float | None
    illegal_actions: int
    unserved_requests: int
    seconds_per_request: float
    requests: int
    episodes: list[float]
    cost_over_time: list[float]
    bound_episodes: NotRequired[list[float]]  # Release 1.0.0 did not store it.
    run_episodes: NotRequired[list[list[float]]]  # Of pooled training runs: [run][seed].
    vs_reference: NotRequired[float | None]
    vs_reference_ci95: NotRequired[list[float] | None]
    # Of a fleet. Waits are in ticks, and shares are of the robots' time.
    requests_per_hour: NotRequired[float]
    wait_mean: NotRequired[float | None]
    wait_p95: NotRequired[float | None]
    share_empty: NotRequired[float]
    share_loaded: NotRequired[float]
    share_blocked: NotRequired[float]
    share_at_rest: NotRequired[float]


class Score(TypedDict):
    """The geometric mean, over a suite's cases, of a policy's cost over the reference's."""

    policy: str
    score: float
    ci95: list[float] | None
    offline: bool
    runs: int
    parts: dict[str, float]  # The same mean over the cases of each env, or of each size of fleet.


def runs_of(row: Row) -> list[list[float]]:
    """The cost per request as `[run][seed]`."""
    return row.get("run_episodes", [row["episodes"]])


def label(row: Row | Score) -> str:
    """The policy's name wherever it is shown."""
    facts: Mapping[str, Any] = row
    runs = facts.get("runs") or len(facts.get("run_episodes", ()))
    marks = ["offline"] * row["offline"] + [f"{runs} runs"] * (runs > 1)
    return f"{row['policy']} ({', '.join(marks)})" if marks else row["policy"]


def unit(row: Row) -> str:
    return "ticks" if row["env"] in FLEET_IDS else "cost"


def reference_of(env: str) -> str:
    """The policy that every run of this env plays."""
    return FLEET_REFERENCE if env in FLEET_IDS else REFERENCE


def reference_name(policy: str) -> str:
    return "Block-LRU" if policy == REFERENCE else policy


def suite_title(settings: Mapping[str, Any]) -> str:
    """It says so if the run is of a part of the suite."""
    suite, envs = settings["suite"], dict.fromkeys(case["env"] for case in settings["cases"])
    only = f", narrowed to {', '.join(map(short_name, envs))}" if suite["narrowed"] else ""
    return f"Suite {suite['name']}{only}"


def by_case(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    """The rows of each env and workload."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row["env"], row["workload"]), []).append(row)
    return groups


def title(env: str, workload: str) -> str:
    return f"{short_name(env)}, {workload}"
