"""`bench` on the clock: its figures, its tables and its suites."""

import json

import numpy as np
import pytest

import whenv
from fleet.fleets import played, timed
from whenv.benchmark.suites import find_suite

LOG = """order,item,time,station
1,tea,2024-03-04 09:00,A
1,jam,2024-03-04 09:00,A
2,oil,2024-03-04 09:59,A
3,tea,2024-03-04 13:00,B
4,jam,2024-03-05 09:30,B
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "orders.csv").write_text(LOG)
    return tmp_path / "orders.csv"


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
    cases, _, notes = find_suite("timed", []).plan(None)
    assert [case.settings.load for case in cases] == [0.5, 0.5, 0.8, 0.8, 1.0, 1.0]
    assert not notes


def test_a_policy_that_stalls_has_no_waits(path):
    class Resting:
        def predict(self, seen, state=None):
            return seen["grid"].size, state

    results = whenv.bench("TimedFleet", path, {"lazy": Resting(), "home": "home"}, quiet=True)
    lazy, home = results.rows
    assert lazy["wait_mean"] is lazy["order_wait_p95"] is lazy["wait_by_hour"] is None
    assert lazy["share_at_rest"] == 1 > home["share_at_rest"]
    assert ["13:00", "1", "-"] in [line.split()[:3] for line in str(results).splitlines()]
