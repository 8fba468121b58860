import numpy as np
import pytest
from scipy import stats

import whenv
from whenv.benchmark.intervals import mean_interval, ratio_interval


def test_interval_of_the_mean_is_students():
    values = [8.1, 7.4, 9.0, 8.3]
    assert mean_interval(values) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )


def test_single_seed_gives_no_interval():
    (row,) = whenv.bench("AtticSwap", "zipf", "direct", seeds=1, requests=20).rows
    assert (row["ci95"], row["vs_block_lru_ci95"]) == (None, None)


def test_pairing_cancels_how_hard_each_instance_is():
    reference = [5.0, 10.0, 40.0]
    assert ratio_interval([0.8 * cost for cost in reference], reference) == pytest.approx(
        (0.8, 0.8)
    )


@pytest.mark.parametrize("seeds", [3, 10])
def test_paired_interval_holds_the_true_ratio_95_times_in_100(seeds):
    rng = np.random.default_rng(seeds)
    hardness = rng.normal(20, 3, (3000, seeds))
    own = 0.7 * hardness + rng.normal(0, 0.8, hardness.shape)
    reference = hardness + rng.normal(0, 0.8, hardness.shape)
    intervals = map(ratio_interval, own.tolist(), reference.tolist())
    assert np.mean([low <= 0.7 <= high for low, high in intervals]) == pytest.approx(
        0.95, abs=0.015
    )
