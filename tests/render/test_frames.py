"""`rgb_array`, and what is in the picture."""

import copy
import itertools
import pickle
import subprocess
import sys

import gymnasium as gym
import imageio_ffmpeg
import numpy as np
import pygame
import pytest

import whenv
from render.stage import make, pixel_of, snapshot, steps
from whenv.chains.containers import diamonds, quadtree
from whenv.chains.family import CHAINS
from whenv.chains.render.overlay import container_borders
from whenv.chains.render.scene import Scene, still
from whenv.core.registry import ids_of, short_name
from whenv.render import sprites, theme
from whenv.render.painter import Painter, as_array
from whenv.render.scene import Label
from whenv.render.text import text

NAMES = [short_name(env_id) for env_id in ids_of(CHAINS)]
WALLED = "#######\n#.....#\n#.oAo.#\n#.....#\n#######"


def bare_picture(env):
    """The boxes alone, and the board that they are on."""
    painter, now = Painter(env.unwrapped.settings), snapshot(env)
    return painter.paint([Scene(now, now.where, "")], [Label("")]), painter.cards[0].board


@pytest.mark.parametrize("name", NAMES)
def test_each_step_gives_a_new_frame_and_leaves_the_state_alone(name, no_display):
    env, frames = make(name), []
    for _ in steps(env, 8):
        before = pickle.dumps(env.unwrapped.simulation.state)
        frames.append(env.render())
        assert pickle.dumps(env.unwrapped.simulation.state) == before
    assert {(frame.shape[2:], frame.dtype.name) for frame in frames} == {((3,), "uint8")}
    assert len({frame.shape for frame in frames}) == 1
    assert all((a != b).any() for a, b in itertools.pairwise(frames))
    assert np.array_equal(env.render(), frames[-1])
    assert not pygame.display.get_init()
    assert not pygame.mixer.get_init()


@pytest.mark.parametrize("name", ["WarehouseSlide", "AtticSwapMoves"])
def test_a_lane_of_a_vector_env_has_the_board_of_the_single_env(name):
    lanes, single = gym.make_vec(f"whenv/{name}-v0", 3, render_mode="rgb_array"), make(name)
    lanes.reset(seed=5)
    single.reset(seed=7)
    frames, top = lanes.render(), Painter(lanes.settings).cards[0].board.rect.top
    assert len(frames) == 3
    assert np.array_equal(frames[2][top:], single.render()[top:])
    assert not np.array_equal(frames[1][top:], frames[2][top:])


def test_frames_that_would_fill_the_memory_are_refused():
    lanes = gym.make_vec(
        "whenv/AtticSwap-v0", 8192, size=(3, 2), requests=1, render_mode="rgb_array"
    )
    with pytest.raises(whenv.WhenvError, match="fewer lanes"):
        lanes.render()


@pytest.mark.parametrize("size", [(7, 4), (200, 130)])
def test_each_box_is_drawn_on_its_cell_in_the_colour_of_its_age(size):
    env = make("WarehouseSwap", size=size)
    list(steps(env, 60))
    (picture, board), now = bare_picture(env), snapshot(env)
    floor, shades = now.floor, theme.shades(now.age)
    assert len(set(shades)) >= 3
    for cell, shade in zip(floor.cells(now.where), shades, strict=True):
        if cell[1] > 4 or (size == (7, 4)):  # On small cells, the access points' frames cover some.
            pixel = pixel_of(board, floor, cell, across=0.22)
            assert picture.get_at(pixel)[:3] == tuple(theme.RECENCY[shade])
            assert board.cell_at(pixel) == floor.index(cell)


def test_walls_corridors_and_empty_slots_differ_in_lightness():
    env = make("AtticSlide", floor=WALLED, boxes=1)
    env.reset(options={"placement": [(3, 2)]})
    picture, board = bare_picture(env)
    wall, corridor, slot = (
        sum(picture.get_at(pixel_of(board, env.unwrapped.floor, cell, 0.3))[:3])
        for cell in [(0, 0), (1, 1), (2, 2)]
    )
    assert wall > corridor + 60 > slot + 120


def test_the_recency_scale_only_darkens_and_boxes_never_requested_are_darkest():
    lightness = (theme.RECENCY / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(lightness) < 0).all()
    env = make("AtticSwap")
    env.reset(options={"requests": [(50, 0)]})
    env.step(env.action_space.n - 1)
    shades = theme.shades(snapshot(env).age)
    assert shades[50] == 0
    assert set(np.delete(shades, 50)) == {theme.SHADES - 1}


@pytest.mark.parametrize("boxes", [9, 108, 2000, 200_000])
def test_ids_are_drawn_only_where_they_fit(boxes):
    sizes = {side: sprites.id_size(side, boxes) for side in range(6, 90)}
    assert sizes[6] == 0 < sizes[89]
    for side, size in sizes.items():
        assert not size or text("8" * len(str(boxes)), size, theme.TEXT).width <= side - 2


@pytest.mark.parametrize("size", [(3, 2), (1, 1), (512, 512), (900, 2), (2, 900)])
def test_any_floor_fits_a_screen(size):
    env = make("AtticSwap", size=size)
    env.reset(seed=0)
    env.unwrapped.display.overlay = True
    height, width, _ = env.render().shape
    assert width <= 800
    assert height <= 850


@pytest.mark.parametrize("size", [(1, 1), (90, 700), (640, 480), (1900, 500)])
@pytest.mark.parametrize("cards", [1, 5])
def test_boards_stay_apart_and_inside_a_window_of_any_size(size, cards):
    env = make("WarehouseSwap")
    env.reset(seed=0)
    painter = Painter(env.unwrapped.settings, cards)
    painter.resize(size)
    picture = painter.paint([still(snapshot(env))] * cards, [Label("a", True)] * cards, True)
    assert picture.size == size
    boards = [card.board.rect for card in painter.cards]
    if size != (1, 1):
        assert all(picture.get_rect().contains(board) for board in boards)
        assert not any(a.colliderect(b) for a, b in itertools.combinations(boards, 2))


@pytest.mark.parametrize("kind", ["attic", "warehouse"])
def test_the_overlay_runs_between_containers_and_nowhere_else(kind):
    floor = whenv.Floor(kind, "swap", (13, 8))
    labels = diamonds(floor)[..., None] if kind == "attic" else np.stack(quadtree(floor), -1)
    drawn = pygame.surfarray.array_alpha(container_borders(floor, (130, 80))).T[::-1] > 0
    assert np.array_equal(drawn[5::10, 10::10], (labels[:, 1:] != labels[:, :-1]).any(-1))
    assert np.array_equal(drawn[10::10, 5::10], (labels[1:] != labels[:-1]).any(-1))


def test_the_overlay_can_be_switched_on():
    env = make("AtticSwap")
    env.reset(seed=0)
    plain = (env.render() == theme.OVERLAY).all(-1).sum()
    env.unwrapped.display.overlay = True
    assert (env.render() == theme.OVERLAY).all(-1).sum() > plain + 1000


@pytest.mark.parametrize("name", ["AtticSlide", "WarehouseSwapMoves"])
def test_the_panel_counts_the_cost_of_served_requests_to_the_last_frame(name):
    env, costs = make(name, requests=6), []
    for info in steps(env, 1000):
        costs.append(info["cost"])
        now = snapshot(env)
        assert now.spent + now.pending == sum(costs)
        assert now.pending == 0 or not info["served"]
    assert (now.served, now.cost_per_request) == (6, sum(costs) / 6)
    assert still(now).caption.startswith("Done")
    env.reset()
    assert snapshot(env).cost_per_request is None


def test_a_stalled_episode_says_how_many_requests_were_left():
    env, truncated = make("AtticSwapMoves", size=(3, 2), requests=10), False
    env.reset(seed=0)
    while not truncated:
        truncated = env.step([0, 0])[3]
    left = 10 - env.unwrapped.served
    assert still(snapshot(env)).caption == f"Stalled, with {left} requests left"


def test_the_caption_names_only_the_requests_that_the_lookahead_shows():
    env = make("AtticSwap", lookahead=1)
    env.reset(options={"requests": [(4, 0), (17, 0), (99, 0)]})
    assert still(snapshot(env)).caption == "Box 4 is requested, then 17"


@pytest.mark.parametrize(("policy", "marked"), [("clairvoyant", True), ("frequency", False)])
def test_an_offline_policy_is_marked_however_long_its_name(policy, marked):
    env = make("AtticSwap")
    env.reset(seed=0)
    env.unwrapped.display.name_policy("x" * 5000, whenv.make_policy(policy, env))
    assert ((env.render() == theme.WARNING).all(-1).sum() > 300) == marked


@pytest.mark.parametrize("name", ["", "a\nb\0c\x1b[31m", "\udcff 倉庫 📦", "$x^{$ [b]"])
def test_any_name_is_drawn_on_one_line(name):
    assert text(name, 19, theme.TEXT, room=200).height <= text("Ag", 19, theme.TEXT).height + 2


def test_a_copy_made_after_rendering_draws_the_same():
    env = make("WarehouseSlide")
    list(steps(env, 5))
    frame = env.render()
    for twin in (pickle.loads(pickle.dumps(env)), copy.deepcopy(env)):
        assert np.array_equal(twin.render(), frame)


def test_rendering_survives_another_env_quitting_pygame():
    env = make("AtticSwap")
    env.reset(seed=0)
    frame = env.render()
    pygame.quit()
    text.cache_clear()
    assert np.array_equal(env.render(), frame)


def test_arrays_are_rows_of_red_green_blue():
    picture = pygame.Surface((3, 2))
    picture.set_at((2, 0), (1, 2, 3))
    assert as_array(picture)[0, 2].tolist() == [1, 2, 3]


def test_pygame_loads_at_the_first_frame_and_prints_nothing(monkeypatch):
    monkeypatch.delenv("PYGAME_HIDE_SUPPORT_PROMPT")
    script = """if True:
        import sys, gymnasium, whenv.cli.app
        env = gymnasium.make("whenv/AtticSwap-v0", render_mode="rgb_array")
        env.reset()
        print("pygame" in sys.modules)
        env.render()
        print("pygame" in sys.modules)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\nTrue\n"


def test_record_video_records_an_episode(tmp_path):
    env = gym.make("whenv/AtticSwap-v0", render_mode="rgb_array", size=(4, 3), requests=3)
    recorder = gym.wrappers.RecordVideo(env, str(tmp_path / "videos"))
    recorder.reset(seed=0)
    for _ in range(3):
        recorder.step(env.action_space.n - 1)
    recorder.close()
    (video,) = tmp_path.glob("videos/*.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(video)[0] == 4
