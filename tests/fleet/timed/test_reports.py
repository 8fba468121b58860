"""`bench` on the clock: its figures, its tables and its suites."""

import json

import numpy as np
import pytest

import whenv
from benchmark.test_suites import put_the_retail_log
from fleet.fleets import played, timed
from whenv.benchmark.suites import find_suite
from whenv.workloads import retail_log

LOG = """order,item,time,station
1,tea,2024-03-04 09:00,A
1,jam,2024-03-04 09:00,A
2,oil,2024-03-04 09:59,A
3,tea,2024-03-04 13:00,B
4,jam,2024-03-05 09:30,B
"""


@pytest.fixture
def path(home):
    (home / "orders.csv").write_text(LOG)
    return home / "orders.csv"


def test_a_row_has_the_waits_of_requests_and_orders_by_hour_and_how_busy_the_points_are(path):
    results = whenv.bench("TimedFleet", path, "home", seeds=1, size=(10, 8), quiet=True)
    (row,), env = json.loads(results.to_json())["rows"], timed(workload=path, size=(10, 8))
    played(env, "home")
    waits, orders = env.waits, np.append(env.waits[:2].max(), env.waits[2:])
    assert row["cost_per_request"] == row["wait_mean"] == waits.mean()
    assert row["wait_p95"] == np.quantile(waits, 0.95)
    assert row["order_wait_mean"] == orders.mean()
    assert row["order_wait_p95"] == np.quantile(orders, 0.95)
    nine, one = row["wait_by_hour"]
    assert (nine["hour"], nine["requests"], nine["orders"], one["hour"]) == (9, 4, 3, 13)
    assert nine["wait_mean"] == waits[[0, 1, 2, 4]].mean()
    assert nine["order_wait_mean"] == pytest.approx(orders[[0, 1, 3]].mean())
    assert one["order_wait_p95"] == waits[3]
    picks = np.array([3, 2] + [0] * (len(env.floor.access) - 2))
    assert row["access_busy"] == pytest.approx(5 * picks / (env.arrivals[-1] + waits[-1]))
    assert results.settings["reference"] == "nearest"
    assert env.settings.pick <= row["bound_per_request"] < row["wait_mean"]


@pytest.mark.parametrize(("tick", "unit", "seconds"), [(0.5, "seconds", 1), (30, "minutes", 60)])
def test_tables_give_times_in_seconds_or_minutes(path, tick, unit, seconds):
    results = whenv.bench("TimedFleet", path, "home", seeds=2, tick_seconds=tick, quiet=True)
    text, (row,) = str(results), results.rows
    assert f"waits in {unit}" in text
    assert f" {row['order_wait_p95'] * tick / seconds:.1f}\n" in text
    hour = row["wait_by_hour"][1]
    mean, p95 = (hour[key] * tick / seconds for key in ("wait_mean", "wait_p95"))
    assert ["13:00", "1", f"{mean:.1f}", f"({p95:.1f})"] in map(str.split, text.splitlines())


def test_results_are_the_same_from_other_processes_and_from_their_folder(path, tmp_path):
    def rows(**options):
        results = whenv.bench("TimedFleet", path, "frequency", seeds=2, growth=2, **options)
        return [row | {"seconds_per_request": 0} for row in results.rows]

    alone = rows(quiet=True)
    assert rows(jobs=2, out=tmp_path / "out", quiet=True) == alone
    assert rows(out=tmp_path / "out", quiet=True) == alone
    assert sum(hour["orders"] for hour in alone[0]["wait_by_hour"]) == 8


def test_the_suite_timed_has_its_released_instances():
    cases, stored, notes = find_suite("timed", []).plan(None)
    assert [case.settings.load for case in cases] == [0.5, 0.5, 0.8, 0.8, 1.0, 1.0]
    assert (stored["sha256"][:12], notes) == ("9faab7f3865f", [])


def test_timed_retail_plays_whole_days_of_the_logs_last_fifth(tmp_path, monkeypatch):
    put_the_retail_log(monkeypatch, tmp_path)
    (case,), stored, notes = find_suite("timed-retail", []).plan(None)
    assert (stored["sha256"][:12], stored["episode"], notes) == ("c266a5bcb02d", "a whole day", [])
    log = retail_log()
    kept = np.isin(log.rows, np.argsort(-log.popularity, kind="stable")[:216])
    for seed, stretch in case.stretches.items():
        day = stretch.log.times[0].astype("datetime64[D]")
        assert day > log.times[len(log) * 4 // 5]
        assert case.draw(seed).length == (kept & (log.times.astype("datetime64[D]") == day)).sum()


def test_a_cluster_gives_the_same_rows(path, dask):
    dask.add_workers(1)
    run = {"seeds": 2, "growth": 1.5, "quiet": True}
    here = whenv.bench("TimedFleet", path, "frequency", **run)
    there = whenv.bench("TimedFleet", path, "frequency", cluster=dask.address, **run)
    assert [row["wait_by_hour"] for row in there.rows] == [row["wait_by_hour"] for row in here.rows]


def test_the_command_plays_a_stretch_and_refuses_one_without_orders(path, command):
    flags = f"--env TimedFleet --workload {path.name} --policy home --seeds 1 --tick-seconds 1"
    (row,) = json.loads(command(f"{flags} --from 2024-03-04 --to 2024-03-04 --json").out)["rows"]
    assert row["requests"] == 4
    assert "order_wait_p95" in command(f"{flags} --format csv").out
    refused = command(f"{flags} --from 2024-03-07")
    assert refused.status
    assert "2024-03-05" in refused.err  # It says when the log ends.


def test_a_policy_that_stalls_has_no_waits(path):
    class Resting:
        def predict(self, seen, state=None):
            return seen["grid"].size, state

    results = whenv.bench("TimedFleet", path, {"lazy": Resting(), "home": "home"}, quiet=True)
    lazy, home = results.rows
    assert lazy["wait_mean"] is lazy["order_wait_p95"] is lazy["wait_by_hour"] is None
    assert lazy["share_at_rest"] == 1 > home["share_at_rest"]
    assert ["13:00", "1", "-"] in [line.split()[:3] for line in str(results).splitlines()]
