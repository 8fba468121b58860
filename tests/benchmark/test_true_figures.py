"""Figures that stay true under unusual input, and runs that stay responsive."""

import _thread
import itertools
import json
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import whenv
from episodes import make
from whenv.chains.measures import MEASURES
from whenv.policies.episode import play_episode
from whenv.workloads import Baskets

LONE_ROBOT = {"size": (7, 7), "robots": 1, "seeds": 1, "quiet": True}


def one_hot_box(rng, boxes, access_points, count):
    return np.zeros((count, 2), int)


IMPOSSIBLE = [{"seed": 7}, {"cost": -5}, {"cost": "x"}, {"requests": 0}, {"curve": None}]
WITHOUT_CHECKSUM = [change | {"checksum": None} for change in IMPOSSIBLE]  # As 1.1.0 wrote them.


@pytest.mark.parametrize("change", [*IMPOSSIBLE, *WITHOUT_CHECKSUM, {"cost": 1.0}, {"curve": [1]}])
def test_a_journal_line_with_a_changed_value_is_played_again(change, tmp_path, no_plots):
    def figures():
        results = whenv.bench("AtticSwap", "zipf", "direct", requests=20, seeds=2, out=tmp_path)
        return [row | {"seconds_per_request": 0} for row in results.rows]

    whole, journal = figures(), tmp_path / "episodes.jsonl"
    *others, last = journal.read_text().splitlines()
    journal.write_text("\n".join([*others, json.dumps(json.loads(last) | change), ""]))
    assert figures() == whole


def test_a_step_that_serves_many_requests_spreads_its_cost_over_them():
    (row,) = whenv.bench("Fleet", one_hot_box, "nearest", requests=5000, **LONE_ROBOT).rows
    assert row["cost_over_time"] == pytest.approx([5] * 50, abs=0.01)  # A pick takes 5 ticks.


def test_a_first_step_that_serves_most_requests_is_timed(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(
        "whenv.benchmark.episodes.time", SimpleNamespace(perf_counter=lambda: clock.now)
    )

    def slow_start(env):
        nearest = whenv.make_policy("nearest", env)

        class Slow:
            def predict(self, observation):
                clock.now += 1000 * (env.served == 0)
                return nearest.predict(observation)

        return Slow()

    (row,) = whenv.bench("Fleet", one_hot_box, slow_start, requests=1000, **LONE_ROBOT).rows
    assert row["seconds_per_request"] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("name", ["Fleet", "AtticSwap"])
def test_compiled_calls_stay_short_where_a_request_takes_long(name, monkeypatch):
    env = make(name, requests=200).unwrapped
    env.reset(seed=0)
    slow_clock = SimpleNamespace(perf_counter=lambda: 0.02 * env.served)
    monkeypatch.setattr("whenv.policies.episode.time", slow_clock)
    stretches = list(map(len, play_episode(env, whenv.make_policy("nearest", env))))
    assert sum(stretches) == 200
    assert max(stretches) < 15


def test_ctrl_c_does_not_wait_for_a_lower_bound(monkeypatch):
    released = threading.Event()

    def endless(settings, episode):
        _thread.interrupt_main()
        return released.wait(60)  # Like compiled code, it does not notice the interrupt.

    monkeypatch.setattr(MEASURES, "bound", endless)
    with pytest.raises(KeyboardInterrupt):
        whenv.bench("AtticSwap", "zipf", "direct", requests=20)
    assert any(thread.daemon and thread.is_alive() for thread in threading.enumerate())
    released.set()


def test_a_fleets_time_in_the_window_is_not_headed_as_a_wait():
    results = whenv.bench("Fleet", "zipf", "nearest", requests=20, **LONE_ROBOT)
    headings = [line for line in results.to_markdown().splitlines() if "req/hour" in line]
    assert "| in window | its p95 |" in headings[0]
    assert "not how long orders wait" in results.to_markdown()
    assert {"wait_mean", "wait_p95"} <= set(results.to_csv().splitlines()[0].split(","))


@pytest.mark.parametrize(("lines", "noted"), [(4, False), (100, True)])
def test_orders_that_fill_a_fleets_window_get_a_note(lines, noted):
    rows = ([n // lines, f"item {n * 7 % 90}"] for n in range(600))
    log = whenv.read_log(list(itertools.chain([["order", "sku"]], rows)))
    notes = whenv.bench("Fleet", [log, Baskets()], "nearest", seeds=2, quiet=True).notes
    assert len([note for note in notes if "more lines than the window of 32" in note]) == noted


@pytest.mark.parametrize("name", ["--help", "bench", "report", "train", "watch", "play", "log"])
def test_help_shows_no_type_after_a_flag(name, command):
    shown = command("--help", name).out
    assert "--help" in shown
    assert "bool" not in shown.lower()
