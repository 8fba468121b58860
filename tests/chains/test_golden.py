"""The requests that each named workload draws. If they differ, the dynamics have changed."""

from pathlib import Path

import numpy as np
import pytest

from shapes import assert_same, make_bare
from whenv.workloads.specs import NAMED


@pytest.mark.parametrize("workload", NAMED)
def test_a_seed_gives_the_requests_that_it_did(workload):
    env = make_bare("WarehouseSwap", workload=workload)
    env.reset(seed=2019)
    with np.load(Path(__file__).with_name("golden") / "workloads.npz") as recorded:
        assert recorded.keys() == NAMED.keys()
        assert_same(env.instance.requests, recorded[workload])
