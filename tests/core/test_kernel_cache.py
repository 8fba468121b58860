"""The disk cache: it is used whenever it can be, is never out of date, and never stops a run."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import whenv
import whenv_agents
import whenv_baselines
from core.processes import python
from whenv.core.kernel_cache import digest
from whenv.fleet.rules.tick import tick
from whenv_baselines.chains import search

FILES = {
    "constants": """
import typing, numpy
from whenv.core.jit import record
STEP, FAR, UNUSED = 1, 0, 7
TABLE = numpy.zeros(2000, int)
ROW = record(("low", numpy.int8), ("high", numpy.int8))
class Made(typing.NamedTuple):
    first: int
    second: int
class Given(typing.NamedTuple):
    left: int
    right: int
""",
    "callee": """
import numpy, constants
from constants import ROW, STEP, TABLE, Made
from whenv.core.jit import builder, inlined
@inlined
def base():
    "A docstring."
    return STEP + constants.FAR + TABLE[1000] + Made(0, 10).first
@builder
def width():
    return numpy.zeros(1, ROW).itemsize - 2
""",
    "caller": """
from callee import base, width
from whenv.core.jit import builder
@builder
def f(given):
    return base() + width() + given.left
""",
}
EDITS = {
    "a callee": ("return STEP", "return 2 * STEP", 2),
    "an imported constant": ("= 1, 0, 7", "= 3, 0, 7", 3),
    "a module's constant": ("= 1, 0, 7", "= 1, 4, 7", 5),
    "an array": ("2000, int)", "2000, int); TABLE[1000] = 5", 6),
    "a record": ('"high", numpy.int8', '"high", numpy.int16', 3),
    "a named tuple": ("first: int\n    second: int", "second: int\n    first: int", 11),
    "an argument's fields": ("left: int\n    right: int", "right: int\n    left: int", 101),
}
REPORT = """
from caller import f
from constants import Given
print(f(Given(0, 100)), sum(f.stats.cache_hits.values()))
"""


def write(folder, old="", new=""):
    assert any(old in text for text in FILES.values())
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text.replace(old, new))


def result_and_hits(folder, first="", **variables):
    variables = {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    return tuple(map(int, python("-c", first + REPORT, cwd=folder, **variables).split()))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    write(folder)
    assert result_and_hits(folder) == (1, 0)
    return folder


@pytest.fixture
def folder(compiled, tmp_path):
    """The files and their cache, in another place than where they were compiled."""
    return shutil.copytree(compiled, tmp_path / "moved")


def copy_package(package, folder):
    skipped = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(package.__file__).parent, folder / package.__name__, ignore=skipped)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_to_anything_that_a_kernel_uses_compiles_it_again(folder, edit):
    old, new, result = EDITS[edit]
    write(folder, old, new)
    assert result_and_hits(folder) == (result, 0)


def test_comments_docstrings_and_what_a_kernel_does_not_use_keep_its_cache(folder):
    write(folder, '"A docstring."', '"Another."\n    # A comment.')
    with (folder / "constants.py").open("a") as file:
        file.write("UNUSED = 8\n")
    assert result_and_hits(folder) == (1, 1)


def test_a_copy_of_whenv_shares_the_cache_until_its_pipeline_changes(folder):
    linking = copy_package(whenv, folder) / "core" / "linking.py"
    assert result_and_hits(folder) == (1, 1)
    linking.write_text(linking.read_text().replace('"internal"', '"private"'))
    assert result_and_hits(folder) == (1, 0)


def test_a_constant_counts_for_the_kernels_that_use_it_and_no_others(monkeypatch):
    before = digest(search._relax), digest(tick)
    monkeypatch.setattr(search, "PAD", search.PAD + 1)
    assert digest(search._relax) != before[0]
    assert digest(tick) == before[1]


def test_closures_differ_by_what_they_hold():
    def adding(number):
        return lambda: number + 1

    held = 1, 1.0, True, np.int8(1), (1,), adding(1), adding(2)
    assert len({digest(adding(each)) for each in held + held}) == len(held)


def test_numbas_own_choice_of_cache_folder_does_not_bring_old_code_back(tmp_path):
    in_tree = {"NUMBA_CACHE_LOCATOR_CLASSES": "InTreeCacheLocator"}
    write(tmp_path)
    assert result_and_hits(tmp_path, **in_tree) == (1, 0)
    write(tmp_path, "return STEP", "return 2 * STEP")
    assert result_and_hits(tmp_path, **in_tree) == (2, 0)


def test_whenv_and_its_shipped_policies_run_from_a_zip_file(tmp_path):
    for package in (whenv, whenv_agents, whenv_baselines):
        copy_package(package, tmp_path / "packages")
    archive = shutil.make_archive(tmp_path / "library", "zip", tmp_path / "packages")
    policies, small = ["clairvoyant", "agent", "ppo"], {"requests": 9, "seeds": 1, "quiet": True}
    script = (
        f"import whenv; results = whenv.bench('AtticSwap', 'zipf', {policies}, **{small})\n"
        "print(whenv.__file__); print([row['episodes'] for row in results.rows], results.failures)"
    )
    file, played = python("-c", script, cwd=tmp_path, PYTHONPATH=archive).splitlines()
    assert file.startswith(archive)
    rows = whenv.bench("AtticSwap", "zipf", policies, **small).rows
    assert played == f"{[row['episodes'] for row in rows]} []"


@pytest.mark.parametrize(
    "moved",
    [
        "codegen.JITCodeLibrary",
        "caching.FunctionCache, numba.core.registry.CPUDispatcher",
    ],
)
def test_kernels_run_and_are_cached_where_numba_has_moved_a_private_class(tmp_path, moved):
    write(tmp_path)
    first = f"import numba; numba.njit(lambda: 0)(); del numba.core.{moved}"
    assert [result_and_hits(tmp_path, first) for _ in range(2)] == [(1, 0), (1, 1)]


@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_file_is_written_anew(folder, damage):
    for file in (folder / "cache").rglob("*.nbc"):
        content = bytearray(file.read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes(content[: 100 if damage == "cut" else None])
    assert [result_and_hits(folder) for _ in range(2)] == [(1, 0), (1, 1)]


def test_kernels_run_where_no_cache_folder_can_be_made(tmp_path):
    write(tmp_path)
    (tmp_path / "cache").touch()
    assert result_and_hits(tmp_path) == (1, 0)


def test_kernels_run_where_the_cache_has_no_room(tmp_path):
    pytest.importorskip("resource")
    write(tmp_path)
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (100, 100))"
    assert result_and_hits(tmp_path, limit) == (1, 0)
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_process_that_dies_while_it_saves_leaves_nothing_behind_for_long(tmp_path):
    write(tmp_path)
    python(
        "-c",
        f"import os; os.fsync = lambda _: os._exit(0){REPORT}",
        cwd=tmp_path,
        NUMBA_CACHE_DIR=str(tmp_path / "cache"),
    )
    assert list(tmp_path.rglob(".whenv-draft-*"))
    assert result_and_hits(tmp_path) == (1, 0)
    assert not list(tmp_path.rglob(".whenv-draft-*"))


def test_processes_that_start_together_fill_one_cache(tmp_path):
    write(tmp_path)
    with ThreadPoolExecutor() as threads:
        assert [result for result, _ in threads.map(result_and_hits, [tmp_path] * 3)] == [1] * 3
    assert result_and_hits(tmp_path) == (1, 1)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a POSIX terminal")
def test_a_terminal_is_told_once_that_code_is_being_compiled(tmp_path):
    def said():
        reader, terminal = os.openpty()
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        script = (
            "import numpy, sys, whenv\n"
            "whenv.workloads.Drift()(numpy.random.default_rng(), 5, 1, 5)\n"
            "print('done', file=sys.stderr)"
        )
        subprocess.run([sys.executable, "-c", script], env=variables, stderr=terminal, check=True)
        os.close(terminal)
        with os.fdopen(reader, "rb", 0) as file:
            return file.read(4096).decode()

    assert [said().count("is compiling") for _ in range(2)] == [1, 0]
