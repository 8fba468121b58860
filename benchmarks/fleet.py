"""The table of docs/fleet.md: ticks per request of each built-in policy on the default floor.

python benchmarks/fleet.py RETAIL_LOG
"""

import sys

import whenv
from whenv.fleet.family import FLEET
from whenv.workloads import Replay

REQUESTS, SEEDS = 2000, range(9000, 9005)
CASES = [(1, "zipf"), (8, "uniform"), (8, "zipf"), (8, "retail"), (16, "uniform"), (32, "uniform")]

retail = Replay(whenv.read_log(sys.argv[1]))
print("| robots | workload |", " | ".join(f"`{name}`" for name in FLEET.policies), "|")
print("|---" * (2 + len(FLEET.policies)) + "|")
for robots, name in CASES:
    results = whenv.bench(
        "Fleet",
        retail if name == "retail" else name,
        size=(25, 20),
        robots=robots,
        requests=REQUESTS,
        seed=SEEDS.start,
        seeds=len(SEEDS),
        quiet=True,
    )
    costs = {row["policy"]: row["cost_per_request"] for row in results.rows}
    cells = (f"{costs[policy]:#.3g}" for policy in FLEET.policies)
    print(f"| {robots} | {name} |", " | ".join(cells), "|", flush=True)
