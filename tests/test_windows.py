"""What differs on Windows, as far as other systems can imitate it."""

import errno
import io
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import imageio_ffmpeg
import pytest

import whenv
import whenv.logs.retail
from core.processes import python
from whenv.logs.options import option

TESTS = Path(__file__).parent
SMALL = {"requests": 5, "seeds": 1, "quiet": True}


def test_a_result_that_is_open_elsewhere_should_be_closed(tmp_path, monkeypatch):
    def replace(draft, target, replace=Path.replace):
        if target.name == "results.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(
        whenv.WhenvError, match=r"results\.csv \(Access is denied\): close the file"
    ):
        whenv.bench("AtticSwap", "zipf", "direct", out=tmp_path, **SMALL)


def test_time_zones_are_installed_for_systems_that_have_none():
    project = tomllib.loads((TESTS.parent / "pyproject.toml").read_text("utf-8"))["project"]
    assert any(each.startswith("tzdata") for each in project["dependencies"])


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    """On Windows `tempfile` takes a denial for a name that is in use, and tries the next."""
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: pytest.fail("it would hang"))
    monkeypatch.setattr("os.open", deny)
    with pytest.raises(whenv.WhenvError, match="name another folder in WHENV_DATA"):
        whenv.logs.retail.retail_log()
    assert len(tries) == 1


def test_workers_get_a_process_group_of_their_own(monkeypatch):
    flags = []

    def start(*arguments, creationflags=0, start=subprocess.Popen, **options):
        flags.append(creationflags)
        return start(*arguments, **options)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    whenv.bench("AtticSwap", "zipf", "direct", **SMALL)  # Imports that name the real Popen.
    monkeypatch.setattr(subprocess, "Popen", start)
    assert whenv.bench("AtticSwap", "zipf", "direct", jobs=2, **SMALL).rows
    assert set(flags) == {512}


def test_ffmpegs_complaint_is_shown_when_its_pipe_breaks_with_einval(monkeypatch):
    class BrokenPipe(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Ffmpeg(subprocess.Popen):
        def __init__(self, _, **options):
            super().__init__([sys.executable, "-c", "raise SystemExit('no codec')"], **options)
            self.stdin.close()
            self.stdin = BrokenPipe()

    imageio_ffmpeg.get_ffmpeg_exe()  # It is looked for once, with the real Popen.
    watch = whenv.watch
    monkeypatch.setattr(subprocess, "Popen", Ffmpeg)
    with pytest.raises(whenv.WhenvError, match=r"ffmpeg could not write the video \(no codec"):
        watch("AtticSwap", "zipf", "direct", size=(5, 3), requests=2)


@pytest.mark.parametrize(("system", "quote"), [("win32", '"'), ("linux", "'")])
def test_advice_is_quoted_for_the_systems_shell(monkeypatch, system, quote):
    monkeypatch.setattr(sys, "platform", system)
    assert option("item", "Stock Code").startswith(f"--item-column {quote}Stock Code{quote} ")
    assert option("item", "sku").startswith("--item-column sku ")
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(whenv.WhenvError, match=f"pip install {quote}whenv.multiagent.{quote}"):
        whenv.parallel_env()


@pytest.mark.slow
def test_tests_that_need_posix_can_be_collected_without_it():
    needs = re.compile(r"SIGKILL|\bresource\b")
    files = [path for path in TESTS.rglob("test_*.py") if needs.search(path.read_text("utf-8"))]
    script = (
        "import distributed, psutil, pytest, signal, sys, torch\n"
        "del signal.SIGKILL; sys.modules['resource'] = None\n"
        "sys.exit(pytest.main(sys.argv[1:]))"
    )
    python("-c", script, "--collect-only", "-p", "no:cacheprovider", *files, cwd=TESTS.parent)
