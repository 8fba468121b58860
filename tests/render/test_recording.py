"""`whenv watch --out`."""

import re
import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pygame
import pytest

import whenv
from render.stage import make, steps
from whenv.render.painter import as_array

pytestmark = pytest.mark.usefixtures("no_display")

SMALL = "watch --size 5x3 --requests 2 --speed 4"


def decoded(path, shape):
    ffmpeg = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-i", f"file:{path}"]
    raw = subprocess.check_output([*ffmpeg, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"])
    return np.frombuffer(raw, np.uint8).reshape(-1, *shape)


@pytest.mark.parametrize("name", ["a.mp4", "-new/100%d:b.GIF"])
def test_a_video_moves_and_ends_on_the_final_state(name, command):
    assert command(f"{SMALL} --out last.png")[0] == command(f"{SMALL} --out={name}")[0] == 0
    last = as_array(pygame.image.load("last.png")).astype(int)
    video = decoded(name, last.shape)
    errors = [abs(frame - last)[::4].mean() for frame in video[[0, 3, 6, -1]]]
    assert errors[-1] < 2.5
    assert len(set(errors)) == 4
    assert errors[0] > errors[-1] + 1
    assert not list(Path().rglob(".whenv*"))


@pytest.mark.parametrize("name", ["WarehouseSlide", "WarehouseSwapMoves"])
def test_policies_side_by_side_score_as_they_do_alone(name, command):
    policies = "--policy block-lru --policy clairvoyant"
    status, output, _ = command(f"watch --env {name} --requests 20 {policies} --out a.png")
    costs = [
        sum(info["cost"] for info in steps(make(name, requests=20), 10_000, policy)) / 20
        for policy in ("block-lru", "clairvoyant")
    ]
    assert status == 0
    assert output.splitlines() == [
        f"block-lru: {costs[0]:.2f} per request, 20 of 20 served",
        f"clairvoyant (offline): {costs[1]:.2f} per request, 20 of 20 served",
    ]


def test_an_order_log_is_read_with_the_given_columns(command):
    Path("orders.csv").write_text("a,b\n" + "".join(f"x,{row % 4}\n" for row in range(12)))
    status, output, notes = command(
        "watch --workload orders.csv --item-column b --boxes 3 --out a.png"
    )
    assert status == 0
    assert "9 of 9 served" in output
    assert "25% of the rows are left out" in notes


def test_a_long_video_is_sped_up_unless_the_speed_is_given(command, monkeypatch):
    monkeypatch.setattr("whenv.playback.lineup.IN_A_VIDEO", 1)
    assert "speed 3;" in command("watch --size 5x3 --skip 7 --requests 10 --out a.gif")[2]
    assert "speed" not in command(f"{SMALL} --out a.gif")[2]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--out a.avi", r"\.mp4, \.gif or \.png"),
        ("--out folder.png", "is a folder"),
        ("--out a.gif --policy blok-lru", "did you mean 'block-lru'"),
        ("--out a.gif --env Cellar", "unknown env"),
        ("--out a.gif --speed nan", "--speed nan is out of range"),
        ("--out a.gif --seed -1", "--seed=-1 is out of range"),
        ("--out a.gif --skip 5 --requests 5", "skip fewer"),
        ("--out a.gif" + " --policy direct" * 13, "at most 12"),
    ],
)
def test_bad_input_ends_in_one_message(arguments, complaint, command):
    Path("folder.png").mkdir()
    status, output, notes = command(f"watch {arguments}")
    assert (status, output) == (1, "")
    assert re.fullmatch(f"error: .*{complaint}.*\n", notes)
    assert [path.name for path in Path().iterdir()] == ["folder.png"]


def test_a_policy_that_fails_midway_leaves_the_old_file(command, monkeypatch):
    monkeypatch.delitem(sys.modules, "astray", raising=False)
    Path("astray.py").write_text(
        "class Astray:\n"
        "    def __init__(self, env): self.actions = iter([15, 999])\n"
        "    def predict(self, observation): return next(self.actions), None\n"
    )
    Path("a.mp4").write_text("old")
    status, _, notes = command(f"{SMALL} --policy astray:Astray --out a.mp4")
    assert status == 1
    assert "outside the action space" in notes
    assert Path("a.mp4").read_text() == "old"
    assert not list(Path().glob(".whenv*"))


def test_an_encoder_that_fails_is_reported_and_leaves_the_old_file(command, monkeypatch):
    monkeypatch.setattr(imageio_ffmpeg, "get_ffmpeg_exe", lambda: sys.executable)
    Path("a.gif").write_text("old")
    status, _, notes = command(f"{SMALL} --out a.gif")
    assert (status, notes.count("\n")) == (1, 1)
    assert "ffmpeg could not write" in notes
    assert Path("a.gif").read_text() == "old"


class Fickle:
    """Its costs depend on the action space's seed, and on being asked to be deterministic."""

    def __init__(self, env):
        self.space = env.action_space

    def predict(self, observation, deterministic=False):
        return self.space.sample() if deterministic else self.space.n - 1, None


def test_a_users_policy_scores_as_in_the_benchmark(command):
    spec = f"{__name__}:Fickle"
    (row,) = whenv.bench("AtticSwap", "zipf", spec, seeds=1, seed=3, requests=20).rows
    _, output, _ = command(f"watch --requests 20 --seed 3 --policy {spec} --out a.png")
    assert f"{row['cost_per_request']:.2f} per request" in output


def test_out_may_start_at_home_but_not_inside_a_file(command, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert command(f"{SMALL} --out=~/a.png")[0] == 0
    status, _, notes = command(f"{SMALL} --out home/a.png/b.png")
    assert status == 1
    assert "cannot make the folder home/a.png" in notes


def test_a_labelled_policy_of_another_view_is_watched_as_it_is_benchmarked(command):
    spec = "chains.readers:OnShortlist"
    (row,) = whenv.bench("AtticSwap", "zipf", spec, seeds=1, requests=20).rows
    _, output, _ = command(f"watch --requests 20 --policy mine={spec} --out a.png")
    assert output.startswith(f"mine: {row['cost_per_request']:.2f} per request")


def test_a_video_from_python_has_the_benchmarks_costs_and_is_saved(tmp_path):
    arguments = {"size": (5, 3), "requests": 9, "seed": 2}
    video = whenv.watch("AtticSwap", "drift", {"mine": "direct"}, skip=8, speed=8, **arguments)
    (row,) = whenv.bench("AtticSwap", "drift", "direct", seeds=1, **arguments).rows
    assert video.costs == {"mine": row["cost_per_request"]}
    video.save(tmp_path / "a.mp4")
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "a.mp4")[1] > 1
    with pytest.raises(whenv.WhenvError, match=r"does not end in \.mp4"):
        video.save(tmp_path / "a.gif")
