"""A fleet's pictures show what its rules did."""

import copy
import itertools
import pickle

import gymnasium as gym
import imageio_ffmpeg
import numpy as np
import pygame
import pytest
from gymnasium.error import ResetNeeded

import whenv
from render.stage import frames, key, make, pixel_of, steps
from whenv.fleet.playback import FleetPlayer, FleetRace
from whenv.fleet.render.motion import TICK, still
from whenv.fleet.render.snapshot import FleetSnapshot
from whenv.playback.loop import watch_race
from whenv.render import theme
from whenv.render.painter import Painter, as_array
from whenv.render.scene import Label, Look, cost_of
from whenv.render.window import Window

NAMES = ["Fleet", "FleetMoves"]
SMALL = {"size": (10, 8), "robots": 5, "requests": 12}
WAIT, UP, RIGHT, DOWN, LEFT, HANDLE = range(6)
RING = ".....\n.ooo.\n..A.."


def player(name, policy="nearest", **arguments):
    env = make(name, None, **SMALL | arguments)
    return FleetPlayer(env, policy, whenv.make_policy(policy, env, 0), seed=0)


def film(race, seconds):
    """The first player's scenes, from start to end."""
    yield race.scenes[0]
    while not race.over:
        race.advance(seconds)
        yield race.scenes[0]


def snapshot(env):
    return FleetSnapshot.of(env.unwrapped.simulation)


def colours(env):
    """The colour at a point of a cell, in the env's frame."""
    frame, board = env.render(), Painter(env.unwrapped.settings).cards[0].board

    def at(x, y):
        column, row = pixel_of(board, env.unwrapped.floor, (x, y))
        return tuple(frame[row, column].tolist())

    return at


def pair():
    """Two robots, each under a box. Only the left box is wanted."""
    env = make("FleetMoves", floor=RING, boxes=2, robots=2, turn=0, lift=1)
    cells = [(1, 1), (3, 1)]
    env.reset(options={"placement": cells, "robots": cells, "requests": [(0, 0), (0, 0)]})
    return env


@pytest.mark.parametrize("name", NAMES)
def test_rendering_changes_no_state_and_the_env_pickles_after_it(name, no_display):
    env, pictures = make(name, **SMALL), set()
    for _ in steps(env, 12, "nearest"):
        before = pickle.dumps(env.unwrapped.simulation.state)
        frame = env.render()
        pictures.add(frame.tobytes())
        assert pickle.dumps(env.unwrapped.simulation.state) == before
    assert len(pictures) > 3
    for twin in (pickle.loads(pickle.dumps(env)), copy.deepcopy(env)):
        assert np.array_equal(twin.render(), frame)


def test_rendering_needs_a_reset():
    with pytest.raises(ResetNeeded):
        make("Fleet", **SMALL).unwrapped.render()


@pytest.mark.parametrize("name", NAMES)
def test_a_new_episode_shows_nothing_of_the_one_before(name):
    used, fresh = make(name, **SMALL), make(name, **SMALL)
    list(steps(used, 30, "nearest"))
    for env in (used, fresh):
        env.unwrapped.display.overlay = True
        env.reset(seed=1)
    assert np.array_equal(used.render(), fresh.render())


def test_single_vector_and_pettingzoo_forms_draw_the_same_board():
    single = make("FleetMoves", **SMALL)
    lanes = gym.make_vec("whenv/FleetMoves-v0", 3, render_mode="rgb_array", **SMALL)
    agents = whenv.parallel_env(render_mode="rgb_array", **SMALL)
    single.reset(seed=7), lanes.reset(seed=5), agents.reset(seed=7)
    moves = [UP, HANDLE, LEFT, DOWN, HANDLE]
    single.step(moves), lanes.step([moves] * 3)
    agents.step(dict(zip(agents.agents, moves, strict=True)))
    top = Painter(lanes.settings).cards[0].board.rect.top
    assert np.array_equal(agents.render(), single.render())
    assert np.array_equal(lanes.render()[2][top:], single.render()[top:])
    assert not np.array_equal(lanes.render()[1][top:], single.render()[top:])


@pytest.mark.parametrize("name", NAMES)
def test_robots_are_drawn_on_their_cells_and_only_there(name):
    env, seen = make(name, **SMALL), set()
    cells = list(itertools.product(range(10), range(8)))
    for _ in itertools.islice(steps(env, 60, "nearest"), 0, None, 4):
        at, state = colours(env), env.unwrapped.simulation.arrays
        white_or_red = (theme.ROBOT, theme.BLOCKED)
        robots = {(x, y): box for x, y, _, box, *_ in state["robots"][0].tolist()}
        rim = [(0, 0.3), (0.3, 0), (0, 0.42), (0.42, 0)]
        drawn = {(x, y) for x, y in cells if any(at(x + a, y + b) in white_or_red for a, b in rim)}
        lifting = snapshot(env).robots.lift % 1 > 0  # It blends with its box.
        hidden = set(itertools.compress(robots, lifting))
        assert set(robots) - hidden <= drawn <= set(robots)
        seen |= {box >= 0 for box in robots.values()}
    assert seen == {True, False}


def test_a_load_a_wanted_box_and_a_blocked_robot_each_have_their_mark():
    env, cold = pair(), tuple(theme.RECENCY[-1].tolist())
    at = colours(env)
    assert (at(1, 1), at(3, 1)) == (theme.ACCESS, cold)
    for moves in ([HANDLE, UP], [UP, WAIT]):
        env.step(moves)
    at = colours(env)
    assert (at(1, 2), at(1.2, 2), at(1.4, 2)) == (theme.ACCESS, cold, theme.ROBOT)
    assert (at(3.1, 2), at(3.3, 2)) == (theme.CORRIDOR, theme.ROBOT)
    assert (at(1, 1), at(3, 1)) == (theme.FLOOR, cold)
    env.step([RIGHT, LEFT])  # The second robot has waited, so it gets the cell.
    assert colours(env)(1.4, 2) == theme.BLOCKED


def test_a_robot_stays_in_sight_as_it_begins_to_lift():
    env = make("FleetMoves", floor=RING, boxes=2, robots=1, lift=12)
    env.reset(options={"placement": [(1, 1), (3, 1)], "robots": [(1, 1)]})
    before = colours(env)(1.3, 1)
    env.step([HANDLE])
    assert before == theme.ROBOT
    assert np.allclose(colours(env)(1.3, 1), before, atol=5)


def test_a_queue_is_drawn_while_a_wanted_box_is_on_its_way():
    env = pair()
    board = Painter(env.unwrapped.settings).cards[0].board.rect

    def badge():
        below = env.render()[board.bottom + 6 : board.bottom + 18]
        return (below == theme.ACCESS).all(-1).sum() > 100

    env.step([WAIT, HANDLE])
    assert not badge()
    env.step([HANDLE, WAIT])
    assert badge()
    assert snapshot(env).robots.bound_for.tolist() == [2, -1]


def test_the_overlay_is_red_where_robots_were_blocked():
    env = pair()
    for moves in ([UP, UP], [RIGHT, LEFT], [LEFT, RIGHT]):
        env.step(moves)
    assert np.argwhere(env.unwrapped.blocked).tolist() == [[2, 3]]
    assert colours(env)(3, 2) != theme.BLOCKED
    env.unwrapped.display.overlay = True
    at = colours(env)
    assert at(3, 2) == theme.BLOCKED
    assert sum(at(2, 2)) < sum(theme.CORRIDOR)


def test_under_the_overlay_no_box_looks_red_and_each_keeps_its_place():
    env = make("Fleet", **SMALL | {"robots": 1})
    list(steps(env, 16, "nearest"))
    env.unwrapped.display.overlay = True
    at, now, floor = colours(env), snapshot(env), env.unwrapped.floor
    boxes = np.flatnonzero((now.where >= 0) & ~now.wanted)
    places = floor.cells(now.where[boxes])
    clear = [abs(complex(*cell) - now.robots.place[0]) > 1 for cell in places]
    red, green, _ = np.array([at(*cell) for cell in places])[clear].T
    assert (red <= green).all()
    assert np.array_equal(green > green.min(), np.isfinite(now.age[boxes])[clear])
    assert green.max() > green.min()


def test_the_overlay_has_a_key_that_follows_the_worst_cell():
    env = pair()
    board, keys = Painter(env.unwrapped.settings).cards[0].board.rect, []
    env.unwrapped.display.overlay = True
    for moves in ([UP, UP], [RIGHT, LEFT], [WAIT, WAIT], [WAIT, LEFT]):
        env.step(moves)
        keys.append(env.render()[board.top - 16 : board.top - 4, board.centerx :].tobytes())
    assert env.unwrapped.blocked.max() == 2
    assert keys[0] != keys[1] == keys[2] != keys[3]


def test_a_robot_that_waits_beside_a_dial_does_not_hide_it():
    env = make("FleetMoves", floor=RING, boxes=2, robots=2, turn=0, lift=1)
    cells = [(2, 1), (3, 1)]
    env.reset(options={"placement": cells, "robots": cells, "requests": [(0, 0)]})
    for moves in ([HANDLE, HANDLE], [DOWN, DOWN], [WAIT, WAIT], [WAIT, WAIT]):
        env.step(moves)
    assert colours(env)(2.7, 0) == theme.ACCESS


@pytest.mark.parametrize("name", NAMES)
def test_each_tick_is_shown_as_the_env_played_it(name):
    env = make("Fleet", None, **SMALL)
    rows = np.concatenate([env.unwrapped.last_ticks for _ in steps(env, 1000, "nearest")])
    race, shown = FleetRace([player(name)]), []
    while not race.over:
        race.advance_one_step(100)
        shown.append(race.scenes[0].robots)
    assert [each.place.tolist() for each in shown] == (rows[..., 0] + 1j * rows[..., 1]).tolist()
    for robots, row in zip(shown, rows, strict=True):
        settled = robots.lift % 1 == 0
        assert np.array_equal(robots.box[settled], row[settled, 2])
    assert sum(each.blocked.sum() for each in shown) == env.unwrapped.blocked.sum() > 0
    assert np.array_equal(race.players[0].now.blocked, env.unwrapped.blocked.ravel())


@pytest.mark.parametrize("timing", [{}, {"turn": 0, "lift": 1, "pick": 1}, {"turn": 3}])
def test_robots_drive_turn_and_lift_without_a_jump(timing):
    scenes = list(film(FleetRace([player("Fleet", **timing)]), TICK / 4.5))
    for name in ("place", "axis", "lift"):
        path = np.array([getattr(scene.robots, name) for scene in scenes])
        assert 0 < abs(np.diff(path, axis=0)).max() < 0.23
    assert max(scene.robots.pick.max() for scene in scenes) > 0.8
    for now, robots, _ in scenes:
        everywhere = {*np.flatnonzero(now.where >= 0), *robots.box[robots.box >= 0]}
        assert everywhere == set(range(len(now.where)))


def test_policies_side_by_side_share_the_clock():
    race = FleetRace([player("Fleet", policy) for policy in ("random", "frequency")])
    ticks = []
    while not any(each.now.ended for each in race.players):
        ticks.append([scene.snapshot.tick for scene in race.scenes])
        race.advance(0.4)
    assert all(first == second for first, second in ticks)
    race.advance(1000)
    assert race.over
    assert race.players[0].now.tick != race.players[1].now.tick


def test_a_box_is_palest_when_it_has_just_been_served():
    env = make("Fleet", None, size=(10, 8), robots=1)
    policy = whenv.make_policy("nearest", env)
    observation, _ = env.reset(seed=0, options={"requests": [(4, 0), (9, 1), (2, 0)]})
    while env.unwrapped.served < 2:
        observation = env.step(policy.predict(observation)[0])[0]
    age = snapshot(env).age
    assert {box: age[box] for box in np.flatnonzero(np.isfinite(age))} == {4: 1, 9: 0}


def test_a_stalled_episode_says_how_many_requests_were_left():
    env, truncated = pair(), False
    while not truncated:
        truncated = env.step([WAIT, WAIT])[3]
    now = snapshot(env)
    assert cost_of(now) is None
    assert still(now).caption == f"Stalled at tick {now.tick:,}, with 2 requests left"


@pytest.mark.parametrize("name", NAMES)
def test_the_last_frame_shows_the_final_state(name):
    solo, env = player(name), make(name, **SMALL)
    *_, last = film(FleetRace([solo]), 1.0)
    *_, info = steps(env, 1000, "nearest")
    assert (last.snapshot.served, last.snapshot.cost_per_request) == (12, info["cost_per_request"])
    assert last.caption == f"Done in {round(12 * info['cost_per_request'])} ticks"
    painted = Painter(env.unwrapped.settings).paint([last], [Label("your policy")])
    assert np.array_equal(as_array(painted), env.render())


@pytest.mark.parametrize("name", NAMES)
def test_the_human_mode_shows_motion_within_a_step(name, user):
    shown = set()

    def look():
        shown.add(hash(pygame.image.tobytes(pygame.display.get_surface(), "RGB")))
        return []

    user(iter(look, None))
    env, unseen = make(name, "human", **SMALL), make(name, None, **SMALL)
    costs = [[info["cost"] for info in steps(each, 8, "nearest")] for each in (env, unseen)]
    assert costs[0] == costs[1]
    assert len(shown) > 2 * sum(costs[0]) > 0
    assert np.array_equal(env.unwrapped.blocked, unseen.unwrapped.blocked)


def test_a_vector_env_shows_its_lanes_across_resets(user):
    user(itertools.repeat([]))
    lanes = gym.make_vec("whenv/Fleet-v0", 2, render_mode="human", **SMALL | {"requests": 2})
    lanes.display.speed, policy, ends = 1000, whenv.make_policy("nearest", lanes), 0
    observation, _ = lanes.reset(seed=0)
    for _ in range(25):
        observation, _, terminated, *_ = lanes.step(policy.predict(observation)[0])
        ends += terminated.sum()
    assert ends > 2
    assert pygame.display.get_init()


def test_the_right_arrow_plays_one_tick(user):
    race = FleetRace([player("Fleet")])
    press = [[key(pygame.K_RIGHT)], *frames(10)]
    user(iter(press * 3))
    watch_race(Window(Painter(race.players[0].simulation.settings), Look()), race)
    assert (race.players[0].now.tick, race.moving) == (3, False)


@pytest.mark.parametrize("name", NAMES)
def test_the_command_scores_policies_as_they_score_alone(name, command, no_display):
    fleet = f"--env {name} --size 10x8 --robots 5 --requests 12 --pick 2"
    status, output, _ = command(f"watch {fleet} --policy home --policy frequency --out a.png")
    lines = []
    for policy in ("home", "frequency"):
        *_, info = steps(make(name, None, pick=2, **SMALL), 1000, policy)
        lines.append(f"{policy}: {info['cost_per_request']:.2f} per request, 12 of 12 served")
    assert (status, output.splitlines()) == (0, lines)


def test_a_video_has_five_requests_a_robot_under_nearest(tmp_path, no_display):
    video = whenv.watch("Fleet", size=(10, 8), robots=2, skip=3, speed=16)
    *_, info = steps(make("Fleet", None, size=(10, 8), robots=2, requests=13), 1000, "nearest")
    assert video.costs == {"nearest": info["cost_per_request"]}
    video.save(tmp_path / "a.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "a.mp4")[1] > 2


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--env Fleet --policy block-lru", "only knows chains"),
        ("--env Fleet --robots 0", "robots=0 is out of range"),
        ("--env Fleet --lookahead 3", "window"),
        ("--robots 4", "Fleet"),
    ],
)
def test_bad_input_ends_in_one_message(arguments, complaint, command):
    status, output, notes = command(f"watch {arguments} --out a.png")
    assert (status, output, notes.count("\n")) == (1, "", 1)
    assert complaint in notes
