"""The render modes, and `whenv.watch`."""

import copy
import pickle

import imageio_ffmpeg
import numpy as np
import pygame
import pytest
from gymnasium.error import ResetNeeded

import whenv
from conformance.kinds import episode, every_id, play


@pytest.fixture(autouse=True)
def _dummy_display(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    yield
    pygame.display.quit()


@every_id
@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_frames_follow_the_episode_and_leave_it_alone(form, mode):
    env, frames = form.make(render_mode=mode), []
    with pytest.raises(ResetNeeded):
        env.render()
    for _ in play(env, 8, wild=0):
        before = pickle.dumps(env.simulation.state)
        frames.append(env.render())
        assert pickle.dumps(env.simulation.state) == before
    if mode == "ansi":
        assert {type(frame) for frame in frames} == {str}
    else:
        assert {(each.shape, each.dtype.name) for each in frames} == {
            ((*frames[0].shape[:2], 3), "uint8")
        }
    assert not np.array_equal(frames[0], frames[-1])
    for same in (env, copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert np.array_equal(same.render(), frames[-1])
    assert not pygame.display.get_init()


@every_id
@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_a_lane_looks_as_a_single_env_does(form, mode):
    lanes, single = form.make_vec(2, render_mode=f"{mode}_list"), form.make(render_mode=mode)
    lanes.reset(seed=5), single.reset(seed=6)
    assert np.array_equal(lanes.render()[1], [single.render()])


@every_id
def test_the_human_mode_draws_in_a_window(form):
    env, shown = form.make(render_mode="human", requests=2), set()
    env.display.speed = 1024
    for _ in play(env, 6, wild=0):
        shown.add(pygame.image.tobytes(pygame.display.get_surface(), "RGB"))
    assert len(shown) > 1
    env.close()


@every_id
def test_watch_films_the_episode_of_a_plain_loop(tmp_path, form):
    policies = list(dict.fromkeys([form.family.reference, *form.family.default_policies]))[:2]
    video = whenv.watch(
        form.id, policies=policies, speed=64, overlay=True, **form.quick(requests=3)
    )
    env = form.make(requests=3)
    costs = {name: episode(env, name)[-1][4]["cost_per_request"] for name in policies}
    assert video.costs == pytest.approx(costs)
    video.save(tmp_path / "video.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "video.mp4")[0] > 1
