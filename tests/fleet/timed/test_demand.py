"""When orders arrive and where they go: synthetic demand, logs, growth, and bad input."""

import json
import logging

import gymnasium as gym
import numpy as np
import pytest

import whenv
from fleet.fleets import played, stepped, timed
from whenv.workloads import Baskets, Mix, Replay

HOUR = 5400


def log_of(*rows, columns=("order", "item", "time")):
    return whenv.read_log([dict(zip(columns, row, strict=True)) for row in rows])


def shop(days=3):
    """Each day has 40 orders of one to three lines, between 9:00 and 11:00 or 14:00 and 15:00."""
    rng, rows = np.random.default_rng(0), []
    for order in range(40 * days):
        time = f"2024-03-{4 + order // 40:02} {rng.choice([9, 10, 14]):02}:{rng.integers(60):02}"
        rows += [(f"o{order}", f"i{item}", time) for item in rng.choice(30, 1 + order % 3, False)]
    return log_of(*rows)


def drawn(seed=0, **arguments):
    env = timed(**arguments)
    env.reset(seed=seed)
    return env


@pytest.mark.parametrize("workload", ["zipf", "baskets"])
def test_synthetic_arrivals_have_their_load_and_follow_the_sine(workload):
    env = drawn(workload=workload, requests=60_000, load=0.5, period=1000, swing=0.6)
    assert 60_000 * env.par / env.arrivals[-1] == pytest.approx(0.5, rel=0.03)
    angles = 2 * np.pi * env.arrivals / 1000
    assert 2 * np.sin(angles).mean() == pytest.approx(0.6, abs=0.04)
    assert np.cos(angles).mean() == pytest.approx(0, abs=0.02)


def test_without_a_swing_the_gaps_are_exponential():
    gaps = np.diff(drawn(requests=20_000, load=0.1, swing=0).arrivals)
    assert gaps.std() == pytest.approx(gaps.mean(), rel=0.03)


@pytest.mark.parametrize("workload", [Baskets(take=1), Mix([Baskets(take=1)])])
def test_a_basket_arrives_at_once_at_one_access_point(workload):
    env = drawn(workload=workload, requests=80, load=0.1)
    for column in (env.orders, env.arrivals, env.instance.requests[:, 1]):
        assert (column.reshape(10, 8) == column[::8, None]).all()
    assert env.orders[::8].tolist() == list(range(10))


def test_an_order_goes_to_the_access_point_that_would_be_free_first():
    sizes = {"a": (5, 0), "b": (1, 0), "c": (2, 5), "d": (2, 25), "e": (1, 26)}
    rows = [
        (order, f"i{line}", f"2024-03-04 09:00:{second:02}")
        for order, (size, second) in sizes.items()
        for line in range(size)
    ]
    env = drawn(workload=log_of(*rows), size=(10, 8), access=[(0, 0), (9, 0)], tick_seconds=1)
    # Point 0 is free at tick 50, and point 1 at 10, then 30, then 50 too.
    assert env.instance.requests[:, 1].tolist() == [0] * 5 + [1] * 5 + [0]


def test_a_logs_stations_and_a_users_own_access_points_are_kept():
    rows = [("tea", f"2024-03-04 09:0{at}", station) for at, station in enumerate("BBAB")]
    env = drawn(workload=log_of(*rows, columns=("item", "time", "station")), size=(25, 20))
    assert env.instance.requests[:, 1].tolist() == [1, 1, 0, 1]
    env = drawn(workload=lambda rng, boxes, points, count: [(0, 2)] * count, requests=5)
    assert env.instance.requests.tolist() == [[0, 2]] * 5


def test_a_users_workload_may_say_what_an_order_is():
    class Pairs:
        def __init__(self, orders):
            self.orders = orders

        def __call__(self, *shape):
            return self.in_orders(*shape)[:, :2]

        def in_orders(self, rng, boxes, points, count):
            return np.column_stack([np.arange(count), np.zeros(count, int), self.orders])

    env = drawn(workload=Pairs([5, 5, 9, 9]), requests=4)
    assert env.orders.tolist() == env.instance.requests[:, 1].tolist() == [0, 0, 1, 1]
    with pytest.raises(whenv.WhenvError, match="orders that never fall"):
        drawn(workload=Pairs([1, 0, 1, 0]), requests=4)


def test_a_log_is_played_at_its_own_times():
    log = log_of((1, "tea", "2024-03-04 09:00"), (2, "jam", "2024-03-05 21:00"))
    assert drawn(workload=log, tick_seconds=60).arrivals.tolist() == [0, 36 * 60]
    env = drawn(workload=log)
    assert env.arrivals.tolist() == [0, 36 * HOUR]
    days = {seen["clock"][0]: seen["time_of_day"][0] for seen, *_ in stepped(env, "home")}
    assert (days[0], days[36 * HOUR]) == (9 / 24, 21 / 24)


def test_a_change_of_summer_time_loses_no_order_and_keeps_the_wall_clock():
    times = ["02:30+02:00", "02:10+01:00", "02:30+01:00", "09:00+01:00"]
    log = log_of(*((at, "tea", f"2024-10-27T{time}") for at, time in enumerate(times)))
    assert drawn(workload=log, tick_seconds=60).arrivals.tolist() == [0, 40, 60, 450]
    (row,) = whenv.bench("TimedFleet", log, "nearest", seeds=1, quiet=True).rows
    assert [(each["hour"], each["requests"]) for each in row["wait_by_hour"]] == [(2, 3), (9, 1)]


@pytest.mark.parametrize("stray", ["1970-01-01 00:00", "2099-12-31 00:00"])
def test_a_stray_time_gets_a_note_and_costs_no_time(stray, tmp_path, caplog):
    times = [stray, *(f"2024-03-04 09:{minute:02}" for minute in range(60))]
    (path := tmp_path / "log.csv").write_text("item,time\n" + "".join(f"a,{t}\n" for t in times))
    with caplog.at_level(logging.WARNING):
        arrivals = drawn(workload=path, tick_seconds=60).arrivals
    assert (len(arrivals), arrivals[-1]) == (61, 59)
    assert "stray time" in caplog.text


def test_dates_without_a_time_of_day_and_a_load_for_a_log_get_notes(caplog):
    log = log_of((1, "tea", "2024-03-04"), (2, "jam", "2024-03-05"))
    with caplog.at_level(logging.WARNING):
        timed(workload=log, load=2)
    notes = whenv.bench("TimedFleet", log, "nearest", seeds=1, load=2, quiet=True).notes
    for text in (caplog.text, " ".join(notes)):
        assert text.count("no time of day") == text.count("whatever load may be") == 1


@pytest.mark.parametrize("growth", [1.3, 2.5, 0.5])
def test_growth_changes_the_number_of_orders_and_keeps_to_the_logs_hours(growth):
    log = shop()
    plain, grown = drawn(workload=log), drawn(workload=log, growth=growth)

    def orders(env):
        boxes, firsts = env.instance.requests[:, 0], np.unique(env.orders, return_index=True)[1]
        assert (env.arrivals == env.arrivals[firsts][env.orders]).all()
        return [(env.arrivals[at], *boxes[env.orders == n]) for n, at in enumerate(firsts)]

    assert len(orders(grown)) == round(120 * growth)
    fewer, more = sorted([orders(plain), orders(grown)], key=len)
    assert set(fewer) < set(more)
    assert {order[1:] for order in fewer} >= {order[1:] for order in more} or growth < 1
    assert (np.diff(grown.arrivals) >= 0).all()
    assert 0 <= grown.arrivals[0] <= grown.arrivals[-1] <= plain.arrivals[-1]
    hours = (log.timeline.time_of_day[0] * 1.5 + grown.arrivals) // HOUR % 24
    assert set(hours) == {9, 10, 14}
    assert played(grown, "frequency") == grown.waits.sum()


def test_an_instance_plays_again_as_options_and_a_spec_survives_json():
    env = gym.make("whenv/TimedFleet-v0", workload=Replay(shop(1)), growth=1.2, tick_seconds=2)
    again = gym.make(gym.envs.registration.EnvSpec.from_json(env.spec.to_json())).unwrapped
    cost = played(env.unwrapped, "frequency", seed=4)
    assert json.loads(env.spec.to_json())["kwargs"]["growth"] == 1.2
    assert played(again, "frequency", seed=4) == cost
    assert played(again, "frequency", seed=4, **env.unwrapped.instance._asdict()) == cost


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"workload": ["tea", "jam"]}, "has no times.*--time.*Fleet-v0"),
        ({"workload": Mix(["zipf", ["tea"]])}, "has no times"),
        ({"load": 0}, "load=0 is out of range: give a number above 0"),
        ({"load": float("nan")}, "load=nan"),
        ({"load": "high"}, "load='high'"),
        ({"tick_seconds": -1}, "tick_seconds=-1 is out of range: give a number above 0"),
        ({"period": 0}, "period=0"),
        ({"swing": 1.5}, "swing=1.5 is out of range: give a number from 0 to 1"),
        ({"growth": True}, "growth=True"),
        ({"growth": 1.3}, "adds orders to a log.*raise `load`"),
        ({"single_moves": True}, "unexpected keyword argument 'single_moves'"),
        ({"view": "local"}, "view"),
        ({"load": 1e-11}, "load=1e-11 the orders span.*use a higher load"),
        ({"workload": shop(), "tick_seconds": 1e-9}, "the clock ends at.*use longer ticks"),
        ({"workload": shop(), "growth": 1e9}, "over 50,000,000 requests"),
    ],
)
def test_bad_arguments_name_the_cause_and_the_way_out(arguments, message):
    with pytest.raises(whenv.WhenvError, match=message):
        drawn(**arguments)


@pytest.mark.parametrize(
    ("arrivals", "message"),
    [
        ([0, 9, 8], "fall, from tick 9 to 8 at request 2: sort"),
        (np.array([0, 9, 8], np.uint8), "fall"),
        ([0, 1], "2 arrivals for 3 requests"),
        ([-1, 0, 1], "request 0 arrives at tick -1"),
        ([0, 1, 2**62], "not on the clock"),
        ([0, 1, np.inf], "not on the clock"),
        ([0, 0.5, 1], "list of integers"),
        ([0, [1], 2], "list of integers"),
        ("soon", "list of integers"),
    ],
)
def test_bad_arrivals_are_refused_and_the_episode_goes_on(arrivals, message):
    env = drawn(requests=5)
    before = env.arrivals
    with pytest.raises(whenv.WhenvError, match=message):
        env.reset(options={"requests": [(0, 0)] * 3, "arrivals": arrivals})
    assert env.arrivals.tolist() == before.tolist()
    env.step(env.action_space.n - 1)
