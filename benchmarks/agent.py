"""A trained agent against the best fixed policy, and `clairvoyant` against the best online one.

    python benchmarks/agent.py LOG [OTHER_LOG[=STATION_COLUMN] ...] [--policy SPEC] [--brief]

Synthetic workloads get ten seeds. LOG is cut to the floor's most requested items, and its last
fifth to five stretches that do not overlap. The other logs are played from their start.
"""

import argparse
import math
from collections.abc import Iterable
from functools import cache
from statistics import fmean, geometric_mean
from typing import Any

import gymnasium as gym

import whenv
from whenv.benchmark.intervals import ratio_interval
from whenv.core.registry import DEFAULT_IDS, short_name
from whenv.workloads import Replay, Zipf
from whenv.workloads.specs import NAMED

FIXED = ("nearest", "recency", "frequency")
REQUESTS = 2000

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("logs", nargs="+", metavar="LOG")
parser.add_argument("--policy", default="agent", help="agent, ppo, or a trained agent's folder")
parser.add_argument("--brief", action="store_true", help="only the first table")
parser.add_argument("--seed", type=int, default=8000, help="the first one")
options = parser.parse_args()
POLICIES = {"agent": options.policy} | {name: name for name in (*FIXED, "clairvoyant")}


def one_busy_point(rng: Any, boxes: int, points: int, count: int) -> Any:
    requests = Zipf()(rng, boxes, points, count)
    requests[rng.random(count) < 0.6, 1] = 0
    return requests


WORKLOADS: dict[str, tuple[list[Any], int]] = {name: ([name], 10) for name in NAMED}
WORKLOADS["zipf, one busy point"] = [one_busy_point], 10
SYNTHETIC, main = list(WORKLOADS), whenv.read_log(options.logs[0])
WORKLOADS[main.name] = [Replay(main, (k / 25, (k + 1) / 25)) for k in range(20, 25)], 1
for path, _, station in (each.partition("=") for each in options.logs[1:]):
    log = whenv.read_log(path, station=station or None)
    WORKLOADS[f"{log.name} {station}".strip()] = [Replay(log, from_start=True)], 10


@cache
def costs(env: str, workload: str, scale: int = 1, lookahead: int = 0) -> dict[str, list[float]]:
    """Each policy's cost per request by episode, with `scale` times the default's slots."""
    floor = usual = gym.make(env).unwrapped.floor
    width = usual.width
    while len(floor.slots) < scale * len(usual.slots):
        width += 1
        size = width, round(width * usual.height / usual.width)
        floor = whenv.Floor(usual.kind, usual.motion, size)
    parts, seeds = WORKLOADS[workload]
    found: dict[str, list[float]] = {}
    for number, part in enumerate(parts):
        results = whenv.bench(
            env,
            part,
            POLICIES,
            seed=options.seed + number,
            seeds=seeds if scale == 1 else math.ceil(seeds / 3),
            quiet=True,
            floor=floor,
            requests=REQUESTS,
            lookahead=lookahead,
        )
        if results.failures:
            raise SystemExit(results.failures[0]["error"])
        for row in results.rows:
            found.setdefault(row["policy"], []).extend(row["episodes"])
    fixed = min((found[name] for name in FIXED), key=fmean)
    return found | {"fixed": fixed, "online": min(fixed, found["agent"], key=fmean)}


def table(title: str, rows: Iterable[str], pair: Any) -> dict[str, list[float]]:
    """Print the paired ratios of `pair(env, row)`, and return them by row."""
    print(f"\n{title}\n\n| workload | {' | '.join(map(short_name, DEFAULT_IDS))} |")
    print("|---" * (1 + len(DEFAULT_IDS)) + "|")
    ratios = {}
    for row in rows:
        intervals = [ratio_interval(*pair(env, row)) or (0, 0) for env in DEFAULT_IDS]
        ratios[row] = [fmean(interval) for interval in intervals]
        cells = (f"{(low + high) / 2:.3f} ± {(high - low) / 2:.3f}" for low, high in intervals)
        print(f"| {row} | {' | '.join(cells)} |", flush=True)
    return ratios


def over(policy: str, other: str, scale: int = 1) -> Any:
    return lambda env, row: (costs(env, row, scale)[policy], costs(env, row, scale)[other])


ratios = table("Over the best fixed policy", WORKLOADS, over("agent", "fixed"))
for name, rows in (("synthetic", SYNTHETIC), ("real", ratios.keys() - SYNTHETIC)):
    print(f"Geometric mean, {name}: {geometric_mean(r for row in rows for r in ratios[row]):.3f}")
if not options.brief:
    table("clairvoyant over the best online policy", WORKLOADS, over("clairvoyant", "online"))
    larger = ["uniform", "zipf", "scan", "baskets", main.name]
    table(
        "Over the best fixed policy, with ten times the slots", larger, over("agent", "fixed", 10)
    )
    table(
        "With lookahead=32, over its own cost without",
        [main.name],
        lambda env, row: (costs(env, row, 1, 32)["agent"], costs(env, row)["agent"]),
    )
