"""The stall limit and the memory that is kept, on unusual floors and timings."""

import gc
import weakref

import gymnasium as gym
import pytest

import whenv


@pytest.mark.parametrize(
    ("floor", "robots"), [("#..\no.A", 1), ("#..o\no.A#", 2), (whenv.Floor.aisles((7, 5), 1), 3)]
)
@pytest.mark.parametrize("turn", [30, 300, 1000])
def test_slow_turns_are_no_stall(floor, robots, turn):
    arguments = {"floor": floor, "boxes": robots, "robots": robots, "turn": turn, "requests": 12}
    rows = whenv.bench("Fleet", "uniform", ["nearest", "frequency"], quiet=True, **arguments).rows
    assert [row["unserved_requests"] for row in rows] == [0, 0]


def test_the_tables_of_closed_envs_are_kept_only_up_to_a_number_of_bytes(monkeypatch):
    def travel_table(turn):
        env = gym.make("whenv/Fleet-v0", size=(40, 40), turn=turn).unwrapped
        return weakref.ref(env.simulation.tables.travel)

    monkeypatch.setattr("whenv.fleet.tables._KEPT_BYTES", 35 * 2**20)  # Each takes about 15 MB.
    tables = list(map(travel_table, range(4)))
    gc.collect()
    assert [table() is not None for table in tables] == [False, False, True, True]
    assert travel_table(3)() is tables[3]()
