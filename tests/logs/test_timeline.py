"""A log's times, the time that passes between its requests, and stretches of it."""

import copy
import json
import pickle
from datetime import UTC, date, datetime

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from gymnasium.envs.registration import EnvSpec

from logs.samples import ROWS, as_text, requests, with_column
from whenv import OrderLog, WhenvError, read_log
from whenv.grid.plain import from_plain
from whenv.workloads import Replay
from whenv.workloads.specs import as_workload

TIMES = sorted(row[4] for row in ROWS if row[3] > 0)


def timed(*times):
    return as_text([("SKU", "Time"), *enumerate(times)])


def epoch(time):
    return int(time.replace(tzinfo=UTC).timestamp())


SPELLINGS = {
    "iso": str,
    "day first": lambda time: f"{time:%d.%m.%Y %H:%M:%S}",
    "am and pm": lambda time: f"{time:%m/%d/%y %I:%M:%S %p}",
    "digits": lambda time: f"{time:%Y%m%d%H%M%S}",
    "offset": lambda time: f"{time}-07:00",
    "place": lambda time: f"{time} Asia/Tokyo",
    "epoch": epoch,
    "milliseconds": lambda time: epoch(time) * 1000,
    "nanoseconds": lambda time: epoch(time) * 10**9,
    "spreadsheet": lambda time: round(epoch(time) / 86_400 + 25_569, 6),
}


@pytest.mark.parametrize("form", SPELLINGS)
def test_each_request_has_its_local_time_however_that_is_spelled(read, form):
    log = read(as_text(with_column("Timestamp", SPELLINGS[form])))
    assert log.times.tolist() == TIMES
    assert log.timeline.elapsed.tolist() == [(time - TIMES[0]).total_seconds() for time in TIMES]
    assert log.timeline.time_of_day[0] == 8 * 3600 + 5 * 60
    assert log.timeline.has_clock


@pytest.mark.parametrize(
    "clocks", [("9:30 PM", "08:00"), (2130, 800), (213000, 80000), (0.8958333, 0.3333333)], ids=str
)
def test_a_date_and_a_time_of_day_add_up(read, clocks):
    log = read(
        as_text([("SKU", "Date", "Time"), *zip("ab", ["2024-05-01"] * 2, clocks, strict=True)])
    )
    assert log.times.tolist() == [datetime(2024, 5, 1, 8), datetime(2024, 5, 1, 21, 30)]


def test_a_log_without_points_in_time_has_no_times(read):
    for log in (read("SKU\na\n"), read(timed(1, 2, 3)), read(timed("2024-01-01"), time="none")):
        assert (log.times, log.timeline) == (None, None)
        with pytest.raises(WhenvError, match=r"has no dates.*--time-column"):
            log.between(end="2024-01-01")


def test_times_of_day_alone_give_a_clock_but_no_dates(read):
    log = read(timed("09:00", "09:30"))
    assert (log.timeline.elapsed.tolist(), log.timeline.has_dates) == ([0, 1800], False)
    assert log.timeline.time_of_day[0] == 9 * 3600


@pytest.mark.parametrize("source", ["text", "frame", "parquet"])
@pytest.mark.parametrize(("day", "hours"), [("03-31", [1, 3, 4, 5]), ("10-27", [2, 2, 3, 4])])
def test_a_change_of_summer_time_loses_and_doubles_nothing(read, source, day, hours):
    times = pd.date_range(f"2024-{day} 00:30Z", periods=4, freq="h").tz_convert("Europe/Rome")
    frame = pd.DataFrame({"SKU": list("abcd"), "Time": times}).iloc[[2, 0, 3, 1]]
    saved = frame.to_csv(index=False) if source == "text" else frame.to_parquet(index=False)
    log = read_log(frame) if source == "frame" else read(saved)
    log = log.between(f"2024-{day}", f"2024-{day}")
    assert requests(log) == list("abcd")
    assert log.timeline.elapsed.tolist() == [0, 3600, 7200, 10_800]
    assert (log.timeline.time_of_day // 3600).tolist() == hours
    assert requests(log.between(f"2024-{day} 01:00Z", f"2024-{day} 02:00Z")) == ["b"]


@pytest.mark.parametrize("stray", ["1970-01-01 00:00", "2099-12-31 23:59", "2004-05-01 10:00"])
def test_a_stray_time_is_noted_and_costs_no_time(read, stray):
    log = read(timed("2024-05-01 09:00", stray, "2024-05-01 09:10"))
    assert f"stray time, such as {stray[:10]}: 1;" in log.notes[0]
    assert (len(log), log.timeline.elapsed[-1], log.timeline.stray.sum()) == (3, 600, 1)
    assert set(log.timeline.time_of_day) == {32_400, 33_000}


def test_a_wrong_year_is_stray_but_a_second_season_is_not(read):
    season = [f"2024-05-01 09:{minute:02}" for minute in range(60)]
    assert read(timed(*season, "2025-05-01 09:00")).timeline.elapsed[-1] == 59 * 60
    log = read(timed(*season, *["2025-05-01 09:00"] * 9))
    assert (log.notes, log.timeline.elapsed[-1]) == ((), 365 * 86_400)
    assert read(timed(0, 1_700_000_000, 1_700_000_005)).timeline.elapsed.tolist() == [0, 0, 5]


@pytest.mark.parametrize("clock", ["", " 00:00", " 12:00"])
def test_dates_without_a_time_of_day_are_known_as_such(read, clock):
    log = read(timed(f"2024-05-01{clock}", f"2024-05-02{clock}"))
    assert (log.timeline.has_clock, log.notes) == (False, ())
    assert "no time of day" in log.timeline.notes[0]


def test_ambiguous_dates_are_read_as_the_closer_ones_with_a_note(read):
    log = read(timed("03/04/2024 9:00", "03/05/2024 8:00"))
    assert log.times[0] == np.datetime64("2024-03-04T09:00")
    assert "--date-order" in log.timeline.notes[0]
    assert "--date-order" in log.between("2024-03-05").notes[0]


@pytest.mark.parametrize(
    ("start", "end", "items"),
    [
        ("2024-01-13", None, ["NA", "1E5", "Café", "NA"]),
        (None, "2024-01-13", ["007", "7", "NA"]),
        (date(2024, 2, 1), np.datetime64("2024-02-01"), ["1E5", "Café", "NA"]),
        ("2024-02-01T00:31", datetime(2024, 2, 1, 9), ["Café"]),
        (pd.Timestamp("2024-02-01 09:00"), np.datetime64("2024-02-01T13:45", "ns"), ["Café", "NA"]),
    ],
    ids=str,
)
def test_a_stretch_includes_both_ends_and_whole_days(read, start, end, items):
    log, whole = read(as_text(), start=start, end=end), read(as_text())
    assert (requests(log), log.items) == (items, whole.items)
    assert len(log.times) == len(log.orders) == len(log.stations) == len(items)
    assert log.skipped == {"return": 1, "outside the stretch": 6 - len(items)}
    assert (log.orders[0], len(log.order_names)) == (0, log.orders.max() + 1)


def test_a_stretch_keeps_the_floor_and_the_ranking_of_the_whole_log(read):
    rows = [*[("tea", "2024-05-01")] * 3, *[("jam", "2024-05-02")] * 2, ("tea", "2024-05-02")]
    whole = read(as_text([("SKU", "Date"), *rows, *[(n, "2024-05-03") for n in range(40)]]))
    day = as_workload(whole, start="2024-05-02", end="2024-05-02").log
    assert day.most_requested(5) == [("jam", 2), ("tea", 1)]
    assert Replay(day.between("2024-05-02")).length(boxes=1) == 1  # The box goes to tea.
    envs = [gym.make("whenv/AtticSwap-v0", workload=log).unwrapped for log in (whole, day)]
    assert envs[0].floor == envs[1].floor


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        (
            {"start": "2024-03-01"},
            "no orders from 2024-03-01 .* runs from 2024-01-02 08:05.*--from",
        ),
        ({"start": "2024-02-01", "end": "2024-01-02"}, "no orders from 2024-02-01 to 2024-01-02"),
        ({"end": "01.02.2024"}, r"--to \(end=\) cannot be '01.02.2024': give a date as"),
        ({"start": 5}, "cannot be 5"),
        ({"start": pd.NaT}, "cannot be NaT"),
    ],
    ids=str,
)
def test_a_bad_stretch_is_refused_with_the_way_out(read, bounds, message):
    with pytest.raises(WhenvError, match=message):
        read(as_text(), **bounds)


def test_times_survive_copies_and_spec_json_and_stay_read_only(read):
    log = read(as_text(with_column("Timestamp", SPELLINGS["offset"])), start="2024-01-13")
    text = gym.make("whenv/AtticSwap-v0", workload=log).spec.to_json()
    restored = from_plain(json.loads(text)["kwargs"]["workload"], "attic", "swap").log
    gym.make(EnvSpec.from_json(text)).reset(seed=0)
    for each in (log, copy.deepcopy(log), pickle.loads(pickle.dumps(log)), restored):
        assert each.times.tolist() == TIMES[2:]
        assert each.utc_offsets.tolist() == [-7 * 3600] * 4
        assert each.popularity.tolist() == [1, 1, 2, 1, 1]
        assert not each.times.flags.writeable


def test_a_log_pickled_before_logs_had_times_has_none():
    log = OrderLog.__new__(OrderLog)
    vars(log).update(name="old", items=("a",), rows=np.zeros(2, np.int32))
    vars(log).update(orders=None, stations=None, skipped={}, columns={}, reading={}, notes=())
    assert (log.times, log.timeline, copy.copy(log).popularity.tolist()) == (None, None, [2])


def test_times_given_by_hand_are_checked():
    rows = np.zeros(2, np.int32)
    with pytest.raises(WhenvError, match="a time for each request"):
        OrderLog("log", ("a",), rows, times=["2024-01-01"])
    with pytest.raises(WhenvError, match="times fall at request 1"):
        _ = OrderLog("log", ("a",), rows, times=["2024-02-01", "2024-01-01"]).timeline
