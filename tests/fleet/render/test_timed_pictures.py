"""A fleet on the clock is pictured as it is, and never as it will be."""

import itertools

import numpy as np
import pytest

import whenv
from fleet.fleets import stepped, timed
from whenv.fleet.render.motion import TICK
from whenv.fleet.timed.render.motion import SKIP, clips_since, still
from whenv.fleet.timed.render.snapshot import TimedSnapshot
from whenv.playback.lineup import Lineup, skip_ahead
from whenv.policies.specs import BuiltIn
from whenv.render.painter import Painter, as_array
from whenv.render.scene import cost_of
from whenv.workloads import Replay

FLOOR = {"size": (10, 8), "robots": 3}
MORNING = ["05 08:30", "05 08:30", "05 08:30", "05 08:31", "05 09:15"]


def log_of(tmp_path, times, items="abcdefgh", month="2024-03-"):
    rows = [f"{item},{month}{time}" for item, time in zip(itertools.cycle(items), times)]
    (path := tmp_path / "orders.csv").write_text("\n".join(["item,time", *rows]))
    return Replay(whenv.read_log(path))


def race_of(workload, *policies, skip=0, **arguments):
    lineup = Lineup("TimedFleet", workload, "", 0, FLOOR | arguments, print)
    if "requests" not in arguments:
        lineup.end_after(lineup.in_a_video)
    players = lineup.players([(name, BuiltIn(name)) for name in policies])
    skip_ahead(players, skip)
    return lineup.race(players)


def film(race, seconds):
    yield race.scenes
    while not race.over:
        race.advance(seconds)
        yield race.scenes


def times(scenes):
    return [each.snapshot.clock.time(each.snapshot.tick) for each in scenes]


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_a_frame_is_the_same_whatever_arrives_later(mode):
    def frames(later, at):
        env = timed(render_mode=mode, **FLOOR)
        options = {"requests": [(1, 0), (2, 1), (3, 0), *later], "arrivals": [0, 0, 20, *at]}
        steps = stepped(env, "frequency", **options)
        early = itertools.takewhile(lambda _: env.simulation.fleet.progress["tick"] < 300, steps)
        return [env.render() for _ in early], env.render()

    one, other = frames([(4, 0)], [300]), frames([(9, 1), (1, 0), (7, 1)] * 9, [900] * 27)
    assert len(one[0]) > 5
    assert np.array_equal(one[0], other[0])
    assert not np.array_equal(one[1], other[1])


def test_a_film_is_the_same_whatever_arrives_later(tmp_path):
    def frames(later):
        race = race_of(log_of(tmp_path, MORNING[:4] + later, "abc"), "home", "frequency")
        painter = Painter(race.players[0].simulation.settings, 2)
        scenes = itertools.takewhile(lambda each: len(each[0].snapshot.arrivals) < 5, film(race, 1))
        return [(each[0].caption, as_array(painter.paint(each, race.labels))) for each in scenes]

    one, other = frames(["05 09:15"] * 3), frames(["06 17:00"] * 30)
    assert "skipping" in one[-1][0]
    for (_, picture), (_, same) in zip(one, other, strict=True):
        assert np.array_equal(picture, same)


@pytest.mark.parametrize("seconds", [0.9 * TICK, 7.3 * TICK])
def test_queues_colours_backlog_and_score_follow_from_the_waits(seconds):
    race = race_of("zipf", "frequency", requests=25, load=0.4, window=1)
    seen = [scenes[0].snapshot for scenes in film(race, seconds)]
    env = race.players[0].env.unwrapped
    arrivals, done, (boxes, points) = env.arrivals, env.arrivals + env.waits, env.instance[1].T
    assert any(now.skipped for now in seen)
    assert np.array_equal(seen[-1].fleet.blocked, env.simulation.fleet.blocked[0])
    for now in seen:
        came, waiting = arrivals <= now.tick, (arrivals <= now.tick) & (now.tick < done)
        assert now.queues.tolist() == [
            sum(waiting & (points == at)) for at in range(len(now.queues))
        ]
        assert set(np.flatnonzero(np.isfinite(now.fleet.age))) == set(boxes[done <= now.tick])
        assert now.longest_wait == max(now.tick - arrivals[waiting], default=0)
        waits = (np.minimum(done, now.tick) - arrivals)[came]
        assert now.cost_per_request == (pytest.approx(waits.mean()) if came.any() else None)
        ticks = np.arange(now.tick + 1)[:, None]
        backlog = ((arrivals <= ticks) & (ticks < done)).sum(axis=1)
        assert now.peak == now.backlog(7).max() == backlog.max()
        if now.tick < 250:  # The chart then has a tick for each of 250 columns.
            assert now.backlog(250).tolist() == backlog.tolist()


@pytest.mark.parametrize("skip", [0, 3])
def test_a_film_skips_the_night_with_all_policies_level(tmp_path, skip):
    log = log_of(tmp_path, [*MORNING, "06 07:45"])
    frames = list(film(race_of(log, "home", "clairvoyant", skip=skip), 0.4))
    assert len(frames) < 1000  # The log spans 125,000 ticks.
    assert skip or times(frames[0]) == ["08:30:00"] * 2
    for scenes in frames:
        assert len({each.snapshot.tick for each in scenes if not each.snapshot.ended}) <= 1
    assert any(all("skipping" in each.caption for each in scenes) for scenes in frames)
    last = frames[-1][0].snapshot
    assert (last.clock.day(last.tick), last.clock.time(last.skipped[1])) == ("day 2", "07:45:00")


def test_the_clock_follows_a_change_of_summer_time(tmp_path):
    log = log_of(tmp_path, ["30T23:30:00+01:00", "31T08:00:00+02:00"])
    *_, (last,) = film(race_of(log, "nearest"), 5)
    clock, arrival = last.snapshot.clock, last.snapshot.arrivals[1]
    assert (clock.duration(arrival), clock.time(arrival)) == ("7 h 30 min", "08:00:00")
    assert clock.marks(arrival - 100, arrival + 100, 3) == [(pytest.approx(arrival), "08:00")]


def test_a_video_of_a_long_log_has_its_first_day(tmp_path):
    log = log_of(tmp_path, MORNING + ["06 10:00"] * 10_000)
    race = race_of(log, "nearest")
    assert (race.players[0].now.total, times(race.scenes)) == (5, ["08:30:00"])


def test_a_video_is_sped_up_for_its_work_and_not_for_its_nights(tmp_path):
    def speed(times):
        lineup = Lineup("TimedFleet", log_of(tmp_path, times), "", 0, FLOOR, print)
        return lineup.fitting_speed(lineup.players([]), 0)

    assert speed(["05 08:30", "06 08:30", "07 08:30"]) == 1
    assert speed(["05 08:30"] * 500) > 5


def test_a_window_plays_each_tick_and_cuts_across_a_jump():
    env, before, seconds, ticks = timed(**FLOOR), None, 0, 0
    for _ in stepped(env, "nearest", requests=[(1, 0), (2, 0)], arrivals=[0, 5000]):
        now = TimedSnapshot.of(env.simulation)
        seconds += sum(clip.seconds for clip in clips_since(before, now, env.simulation, 0))
        before, ticks = now, ticks + len(env.last_ticks)
    assert seconds == pytest.approx(ticks * TICK + SKIP)


def test_a_stalled_episode_says_how_many_requests_were_left():
    env = timed(**FLOOR)
    env.reset(seed=0, options={"requests": [(1, 0), (2, 0)], "arrivals": [0, 0]})
    while not env.step(env.action_space.n - 1)[3]:
        pass
    now = TimedSnapshot.of(env.simulation)
    assert (still(now).caption, cost_of(now)) == ("Stalled, with 2 requests left", None)
