"""Commands on a disk that takes no more, and two runs on one folder."""

import os
import subprocess
import sys

import pytest

import whenv
import whenv_agents
from benchmark.watching import wait_for
from episodes import load_checkpoint
from whenv.core.files import write_atomically

resource = pytest.importorskip("resource")

SMALL = "--env AtticSwap --size 5x4 --requests 40"


def start(line, folder, room=resource.RLIM_INFINITY, **variables):
    """`room` is the size that a file may reach."""
    return subprocess.Popen(
        [sys.executable, "-B", "-m", "whenv", *line.split()],
        cwd=folder,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )


def run(*arguments, **options):
    with start(*arguments, **options) as process:
        said = process.communicate()[0].decode("cp1252", "replace")
    assert "Traceback" not in said
    return process.returncode, said


@pytest.mark.parametrize("name", ["old.png", "old.gif", "old.mp4"])
def test_a_picture_that_does_not_fit_is_an_error_and_the_old_one_stays(tmp_path, name):
    (tmp_path / name).write_text("old")
    status, said = run(f"watch --size 5x4 --requests 2 --speed 4 --out {name}", tmp_path, 2000)
    assert (status, "write" in said) == (1, True)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "old"}


@pytest.mark.parametrize("room", [1500, 10_000])
def test_a_benchmark_that_runs_out_of_room_resumes_once_there_is_more(tmp_path, room):
    line = f"bench {SMALL} --policy direct --seeds 2 --out out"
    status, said = run(line, tmp_path, room)
    assert (status, "cannot write out/" in said) == (1, True)
    assert run(line, tmp_path)[0] == 0
    (row,) = whenv.bench("AtticSwap", "zipf", "direct", size=(5, 4), requests=40, seeds=2).rows
    assert whenv.load_results(tmp_path / "out").rows[0]["episodes"] == row["episodes"]


@pytest.mark.parametrize("room", [10, 10_000])
def test_training_that_runs_out_of_room_keeps_its_agent_and_its_curve(tmp_path, room):
    whenv_agents.train(tmp_path, size=(5, 4), requests=40, method="ppo", steps=1, quiet=True)
    before = {file: file.read_bytes() for file in tmp_path.iterdir() if file.is_file()}
    status, said = run("train --out . --resume --steps 1", tmp_path, room)
    assert (status, "cannot write" in said) == (1, True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir() if file.is_file()} == before


@pytest.mark.parametrize(
    ("line", "again", "mark"),
    [
        ("train --method ppo --minutes 5", "train --resume --steps 1", "agent.json"),
        ("bench --seeds 100000", None, "episodes.jsonl"),
    ],
)
@pytest.mark.slow
def test_a_second_run_is_refused_until_the_first_is_dead(tmp_path, line, again, mark):
    line = f"{line} {SMALL} --out out"
    with start(line, tmp_path) as first, start(line, tmp_path) as second:
        try:
            loser = wait_for(lambda: next((p for p in (first, second) if p.poll()), None))
            assert b"another run" in loser.stdout.read() or (tmp_path / "out" / mark).exists()
            wait_for((tmp_path / "out" / mark).exists)
            assert [first.poll(), second.poll()].count(None) == 1
            with pytest.raises(whenv.WhenvError, match="another run is writing to"):
                whenv.bench("AtticSwap", "zipf", "direct", out=tmp_path / "out")
        finally:
            first.kill(), second.kill()
    if again:
        assert run(f"{again} --out out", tmp_path)[0] == 0
        assert load_checkpoint(tmp_path / "out").training["budget"]["steps"] > 0
    else:
        with pytest.raises(whenv.WhenvError, match="holds a run with other settings"):
            whenv.bench("AtticSwap", "zipf", "direct", out=tmp_path / "out")


def test_a_file_is_replaced_behind_its_link_and_keeps_its_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "real").read_bytes() == b"new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("watch --help", "Block-LRU"),
        (f"watch {SMALL} --policy 倉庫=direct --out a.png", r"\u5009\u5eab: "),
        (f"bench {SMALL} --policy 倉庫=direct", r"\u5009\u5eab "),
        ("log orders.csv", r"\u8336"),
    ],
)
def test_what_the_output_cannot_encode_is_escaped(tmp_path, line, shown):
    (tmp_path / "orders.csv").write_text("sku\n茶\n茶\n", "utf-8")
    status, said = run(line, tmp_path, PYTHONIOENCODING="cp1252")
    assert (status, shown in said) == (0, True)
