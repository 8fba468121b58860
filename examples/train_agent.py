"""Train an agent on two kinds of demand, then benchmark it on seeds that it never saw."""

import argparse

import whenv
import whenv_agents

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="runs/example")
parser.add_argument("--minutes", type=float, default=1)
options = parser.parse_args()

workloads = ["zipf", "phases"]
whenv_agents.train(options.out, "WarehouseSwap", workloads, minutes=options.minutes)
print(whenv.bench("WarehouseSwap", workloads, ["block-lru", "recency", "frequency", options.out]))
