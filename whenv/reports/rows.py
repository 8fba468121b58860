"""A row of results, and the names that it goes by."""

from collections.abc import Iterable, Mapping
from typing import Any, NotRequired, TypedDict, cast

from whenv.core.registry import family_of, short_name
from whenv.reports.measures import measures_of


class Row(TypedDict):
    """One policy on one env and workload, over all seeds. What is not defined is None.

    A kind of env may add keys of its own: see `Measures.average`.
    """

    env: str
    workload: str
    policy: str
    offline: bool
    cost_per_request: float | None  # None if an episode stalled, as are the ratios.
    ci95: list[float] | None
    vs_block_lru: float | None
    vs_block_lru_ci95: list[float] | None
    bound_per_request: float | None
    vs_bound: float | None
    illegal_actions: int
    unserved_requests: int
    seconds_per_request: float
    requests: int
    episodes: list[Any]  # Each seed's cost per request, or None if it stalled.
    cost_over_time: list[float]
    bound_episodes: NotRequired[list[float]]  # Release 1.0.0 did not store it.
    run_episodes: NotRequired[list[list[Any]]]  # Of pooled training runs: [run][seed].
    vs_reference: NotRequired[float | None]
    vs_reference_ci95: NotRequired[list[float] | None]


class Score(TypedDict):
    """The geometric mean, over a suite's cases, of a policy's cost over the reference's."""

    policy: str
    score: float
    ci95: list[float] | None
    offline: bool
    runs: int
    parts: dict[str, float]  # The same mean over the cases of each env, or of each variant.


def runs_of(row: Row) -> list[list[float]]:
    """The cost per request as `[run][seed]`."""
    return row.get("run_episodes", [row["episodes"]])


def without_cost(row: Row) -> Row:
    """A stalled row as it may be shown. Its cost would depend on the charge for giving up."""
    own = row.keys() - Row.__annotations__.keys() - set(measures_of(row["env"]).kept_if_stalled)
    hidden = [key for key in row if key in own or key.startswith(("cost_per", "ci95", "vs_"))]
    return cast(Row, row | dict.fromkeys(hidden) | {"cost_over_time": []})


def label(row: Row | Score) -> str:
    """The policy's name wherever it is shown."""
    facts: Mapping[str, Any] = row
    runs = facts.get("runs") or len(facts.get("run_episodes", ()))
    marks = ["offline"] * row["offline"] + [f"{runs} runs"] * (runs > 1)
    return f"{row['policy']} ({', '.join(marks)})" if marks else row["policy"]


def unit(row: Row) -> str:
    return measures_of(row["env"]).unit


def reference_title(env: str) -> str:
    """Of the policy that every run of this env plays."""
    return measures_of(env).yardstick or family_of(env).reference


def yardstick_of(env: str) -> str | None:
    """The policy whose ratio this env's rows keep under `vs_block_lru`, if they keep one."""
    return family_of(env).reference if measures_of(env).yardstick else None


def default_reference(envs: Iterable[str]) -> str | None:
    """A run's reference if it names none: that of the first env that has no yardstick."""
    return next((family_of(env).reference for env in envs if not yardstick_of(env)), None)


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
