"""The shipped `agent` and `ppo`, and the demand that they are trained on."""

import subprocess
import sys

import numpy as np
import pytest

from stacks.yards import make
from whenv_agents.stacks.demand import batches, cross_dock
from whenv_agents.stacks.training import TRAINING

SCRIPT = """
import sys, whenv
sys.modules["torch"] = None
for workload in ("lots", "stays", "returns"):
    results = whenv.bench("Stacks", workload, ["pure", "agent", "ppo"], requests=1500, seeds=1)
    cost = {row["policy"]: row["cost_per_request"] for row in results.rows}
    print(cost["agent"] / cost["pure"], cost["ppo"] / cost["pure"])
"""


def varied(workload):
    return make(**next(a for a in TRAINING.varied("Stacks", {}) if a["workload"] is workload))


def test_the_shipped_policies_beat_pure_without_torch():
    ratios = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split()
    assert len(ratios) == 6
    assert max(map(float, ratios)) < 0.96


@pytest.mark.parametrize("seed", range(3))
def test_batches_outgrow_a_deep_lane_and_arrive_side_by_side(seed):
    env = varied(batches)
    env.reset(seed=seed)
    requests = env.instance.requests
    arriving = requests[requests[:, 2] == 1, 0]
    assert np.bincount(arriving).max() > env.floor.capacity.max() >= 24
    assert np.count_nonzero(np.diff(arriving)) > 3 * len(set(arriving))


def test_a_cross_dock_keeps_to_the_docks_that_it_announces():
    env = varied(cross_dock)
    env.reset(seed=0)
    requests, lots = env.instance.requests, env.instance.lots
    leaving = requests[requests[:, 2] == -1]
    assert np.array_equal(leaving[:, 1], lots[leaving[:, 0], 3])
    assert len(set(leaving[:, 1])) > 3
