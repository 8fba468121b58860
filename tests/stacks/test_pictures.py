import numpy as np
import pytest

from stacks.yards import FLOORS, any_legal, make, random_options
from whenv import StackFloor
from whenv.render import theme
from whenv.stacks.render.leaving import Departures, blocking
from whenv.stacks.render.renderer import RENDERER

DIG = {"stock": [[0, 2, 3], [1], []], "requests": [(lot, 0, -1) for lot in range(4)]}


def pixels(frame, colour):
    return int((frame == colour).all(axis=-1).sum())


def test_text_shows_each_stack_and_the_wanted_box():
    env = make(floor=StackFloor.bay(3, 3), render_mode="ansi")
    env.reset(options=DIG)
    env.step(0)
    assert env.render().splitlines() == [
        "0 of 4 served. Lot 0 must leave: 2 boxes are in the way",
        "0 |[0] 2  3",
        "1 | 1  .  .",
        "2 | .  .  .",
    ]


@pytest.mark.parametrize("floor", [StackFloor.bay(3, 3), StackFloor("ooo\nooo\nooo\nA..")])
def test_boxes_in_the_way_are_marked_once_a_stack_is_chosen(floor):
    env = make(floor=floor, render_mode="rgb_array")
    env.reset(options=DIG | {"stock": [[0, 2, 3], [1], []]})
    before = pixels(env.render(), theme.BLOCKED)
    env.step(0)
    assert pixels(env.render(), theme.BLOCKED) > before + 300


def test_the_overlay_knows_who_blocks_whom():
    env = make(floor=StackFloor.bay(2, 3))
    requests = [(1, 0, -1), (0, 0, -1), (1, 0, -1), (0, 0, -1)]
    env.reset(options={"stock": [[1, 0, 2], [0, 1]], "requests": requests})
    lots, depths = np.array([1, 0, 2, 0, 1]), np.array([2, 1, 0, 1, 0])
    waits = Departures(env.instance).waits(lots, depths, now=0)
    assert waits.tolist() == [2, 1, np.inf, 3, 0]
    assert blocking(env.instance.stock, waits).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize("floor", FLOORS)
def test_each_step_is_shown_move_by_move_and_ends_in_the_new_stock(floor):
    env, rng, over = make(floor=floor, render_mode="rgb_array"), np.random.default_rng(2), False
    env.reset(options=random_options(floor, rng, 25))
    env.render()
    painter, label = env.display._viewer._painter, env.display._label
    while not over:
        before = RENDERER.snapshot(env.simulation, 0)
        over = env.step(any_legal(env, rng))[2]
        after = RENDERER.snapshot(env.simulation, 0)
        clips = RENDERER.step_clips(before, after, env.simulation, 0)
        assert len(clips) == max(1, len(after.moves))
        assert np.array_equal(clips[-1].scene_at(1).snapshot.stock, after.stock)
        assert RENDERER.step_clips(after, after, env.simulation, 0) == []
        painter.paint([clips[0].scene_at(0.5)], [label], overlay=after.served % 2)
