"""A log as an env's workload."""

import math

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest

from logs.samples import as_text
from whenv import Floor, WhenvError, read_log
from whenv.core.registry import DEFAULT_IDS
from whenv.workloads import Replay


def instance(env_id="whenv/WarehouseSwap-v0", seed=0, **arguments):
    env = gym.make(env_id, **arguments)
    env.reset(seed=seed)
    return env.unwrapped.instance


def pattern(values):
    """The values renamed in order of appearance, since boxes are dealt to items at random."""
    return pd.factorize(np.asarray(values))[0].tolist()


@pytest.mark.parametrize("env_id", DEFAULT_IDS)
def test_the_floor_is_the_smallest_square_that_holds_every_item(env_id):
    env = gym.make(env_id, workload=read_log(range(100)))
    env.reset(seed=0)
    floor = env.unwrapped.floor
    assert (floor.width, len(env.unwrapped.instance.placement)) == (floor.height, 100)
    assert len(floor.slots) * 0.9 >= 100
    for side in range(math.isqrt(100), floor.width):
        assert len(Floor(floor.kind, floor.motion, (side, side)).slots) * 0.9 < 100


@pytest.mark.parametrize("env_id", DEFAULT_IDS)
def test_an_episode_terminates_when_the_log_runs_out(env_id, save):
    env = gym.make(env_id, workload=save(as_text()))
    env.reset(seed=0)
    assert pattern(env.unwrapped.instance.requests[:, 0]) == [0, 1, 2, 3, 4, 2]
    ends = [env.step(env.action_space.n - 1)[2:4] for _ in range(6)]
    assert ends == [(False, False)] * 5 + [(True, False)]


def test_an_episode_shorter_than_the_log_is_truncated():
    env = gym.make("whenv/AtticSwap-v0", workload=read_log(range(50)), requests=3)
    env.reset(seed=0)
    ends = [env.step(env.action_space.n - 1)[2:4] for _ in range(3)]
    assert ends == [(False, False), (False, False), (False, True)]


def test_a_small_floor_keeps_the_most_requested_items():
    replay = Replay(read_log(list("xabaybcbacaz")))
    assert pattern(instance(workload=replay, boxes=3).requests[:, 0]) == pattern(list("ababcbaca"))
    assert replay.left_out(3) == pytest.approx(3 / 12)


def test_spare_boxes_are_never_requested():
    placement, requests = instance(workload=read_log(list("abcabc")), size=(16, 15))
    assert (len(placement), len(set(requests[:, 0]))) == (216, 3)


def test_stations_map_to_access_points_in_natural_order_and_wrap_round():
    docks = [f"dock {number}" for number in (10, 2, 1, 30, 4, 100)]
    frame = pd.DataFrame({"SKU": list("abcdef"), "Dock": docks, "Order": 1})
    assert instance(workload=frame, size=(16, 15)).requests[:, 1].tolist() == [3, 1, 0, 0, 2, 1]


def test_each_order_goes_to_one_access_point_drawn_by_the_seed():
    log = read_log(pd.DataFrame({"SKU": range(120), "Order": list(range(40)) * 3}))
    first, again, other = (instance(workload=log, seed=seed).requests[:, 1] for seed in (0, 0, 1))
    assert first.tolist() == first[:40].tolist() * 3 == again.tolist() != other.tolist()
    assert set(first) == {0, 1, 2, 3}


def test_the_seed_draws_a_start_that_leaves_enough_rows():
    # The station gives each row's place away.
    log = read_log(pd.DataFrame({"SKU": list("abcabcab"), "Dock": range(8)}))
    floor = {"size": (8, 4), "access": [(x, 0) for x in range(8)], "requests": 4}
    episodes = {tuple(instance(seed=s, workload=log, **floor).requests[:, 1]) for s in range(30)}
    assert episodes == {tuple(range(start, start + 4)) for start in range(4)}
    assert instance(workload=Replay(log, from_start=True), **floor).requests[0, 1] == 0
    late = instance(workload=Replay(log, part=(0.75, 1)), **floor)
    assert late.requests[:, 1].tolist() == [6, 7]


def test_box_ids_say_nothing_of_popularity():
    log = read_log(["hot"] * 9 + list("abcdefg"))
    assert len({instance(seed=seed, workload=log).requests[0, 0] for seed in range(10)}) > 3


def test_a_missing_log_is_named():
    with pytest.raises(WhenvError, match=r"no order log at 'orders\.csv'"):
        gym.make("whenv/AtticSwap-v0", workload="orders.csv")


def test_an_env_that_reads_a_log_reports_what_it_assumed_and_left_out(save, caplog):
    path = save("sku,qty\na,1\na,\na,1\nb,1\n")
    assumed = "log.csv: rows without a quantity, kept as requests: 1"
    cut = "log.csv: only the 1 most requested of 2 items get a box, so 25% of the rows are left out"
    log = read_log(path)
    for workload, expected in [(path, [assumed, cut]), (log, [cut]), (Replay(log), [])]:
        caplog.clear()
        gym.make("whenv/AtticSwap-v0", workload=workload, boxes=1)
        assert caplog.messages == expected


@pytest.mark.parametrize("part", [("a", "b"), None, (0.1, 0.2, 0.3)])
def test_a_part_that_is_not_two_shares_is_refused(part):
    with pytest.raises(WhenvError, match="not a stretch"):
        Replay(read_log(["a"]), part)
