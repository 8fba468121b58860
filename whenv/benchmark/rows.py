"""From the scores of episodes to the rows of the table."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import fmean
from typing import TypedDict

import numpy as np

from whenv.benchmark.cases import Case
from whenv.benchmark.episodes import Key, Score
from whenv.benchmark.intervals import Interval, mean_interval, ratio, ratio_interval

REFERENCE = "block-lru"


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


def label(row: Row) -> str:
    """The policy's name wherever it is shown."""
    return f"{row['policy']} (offline)" if row["offline"] else row["policy"]


def by_case(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    """The rows of each env and workload."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row["env"], row["workload"]), []).append(row)
    return groups


def summarise(
    case: Case, policies: Iterable[str], seeds: range, scores: Mapping[Key, Score]
) -> Iterator[Row]:
    """A row for each policy that finished every seed: a mean of the rest would flatter it."""

    def finished(policy: str | None) -> list[Score]:
        keys = [Key(case.env, case.workload, policy, seed) for seed in seeds]
        return [scores[key] for key in keys] if all(key in scores for key in keys) else []

    reference, bounds = _costs(finished(REFERENCE)), _costs(finished(None))
    for policy in policies:
        if not (own := finished(policy)):
            continue
        costs = _costs(own)
        yield Row(
            env=case.env,
            workload=case.workload,
            policy=policy,
            offline=any(score.offline for score in own),
            cost_per_request=fmean(costs),
            ci95=_as_list(mean_interval(costs)),
            vs_block_lru=ratio(costs, reference),
            vs_block_lru_ci95=_as_list(ratio_interval(costs, reference)),
            bound_per_request=fmean(bounds) if bounds else None,
            vs_bound=ratio(costs, bounds),
            illegal_actions=sum(score.illegal for score in own),
            unserved_requests=sum(score.unserved for score in own),
            seconds_per_request=fmean(score.seconds_per_request for score in own),
            requests=round(fmean(score.requests for score in own)),
            episodes=costs,
            cost_over_time=np.mean([score.curve for score in own], axis=0).round(4).tolist(),
        )


def _costs(scores: list[Score]) -> list[float]:
    return [score.cost / score.requests for score in scores]


def _as_list(interval: Interval | None) -> list[float] | None:
    """As JSON has it, so that rows are equal before saving and after loading."""
    return None if interval is None else list(interval)
