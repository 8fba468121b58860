"""Drafts: those of dead runs are removed, and those of live ones are not."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import whenv
from whenv.core.files import replacing, write_atomically

WRITER = """
import pathlib, sys
from whenv.core.files import replacing
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("video")
    print(flush=True)
    input()
"""


def drafts(folder):
    return list(folder.glob(".whenv-draft-*"))


@pytest.mark.parametrize("killed", [True, False])
def test_a_run_removes_the_draft_of_another_only_if_that_one_was_killed(tmp_path, killed):
    command, pipe = [sys.executable, "-c", WRITER, tmp_path / "a.mp4"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as other:
        other.stdout.readline()
        if killed:
            other.kill(), other.wait()
        assert drafts(tmp_path)
        write_atomically(tmp_path / "b.csv", b"")
        assert bool(drafts(tmp_path)) != killed
        other.communicate(None if killed else b"\n")
    left = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert left == {"b.csv": ""} | ({} if killed else {"a.mp4": "video"})


def test_a_benchmark_removes_the_drafts_that_an_earlier_release_left(tmp_path):
    (tmp_path / f".whenv-draft-{'0' * 32}.json").write_text("{")
    whenv.bench("AtticSwap", "zipf", "direct", requests=5, seeds=1, out=tmp_path, quiet=True)
    assert not drafts(tmp_path)


def test_writers_in_one_folder_leave_each_others_drafts_alone(tmp_path):
    def write(number):
        with replacing(tmp_path / f"{number}.txt") as draft:
            draft.write_text(str(number))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(100)))
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        f"{number}.txt": str(number) for number in range(100)
    }


def test_a_missing_folder_is_an_error_and_is_not_made(tmp_path):
    with pytest.raises(whenv.WhenvError, match="cannot write"):
        write_atomically(tmp_path / "missing" / "a.txt", b"")
    assert not list(tmp_path.iterdir())
