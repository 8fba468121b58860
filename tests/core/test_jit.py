"""Compiling: the disk cache, one specialisation for each kernel, and indices within bounds."""

import gc
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import whenv
from whenv.chains.rules.slide import put_in
from whenv.core.jit import inlined, inner, kernel, pinned, summing

CALLEE = "from whenv.core.jit import {0}\n@{0}\ndef base():\n    return {1}\n"
CALLER = """
from whenv.core.jit import kernel
from callee import base
@kernel
def f():
    return base()
"""
REPORT = "from caller import f; print(f(), sum(f.stats.cache_hits.values()))"
OVERRUN = """
import numpy, pytest, whenv.core.jit
past = whenv.core.jit.inlined(lambda array: array[len(array)])
with pytest.raises(IndexError):
    whenv.core.jit.kernel(lambda array: past(array))(numpy.zeros(4)[:2])
"""


def python(*arguments, cwd, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def result_and_cache_hits(folder, decorator, constant, cache):
    (folder / "callee.py").write_text(CALLEE.format(decorator, constant))
    if not (folder / "caller.py").exists():  # Older Numbas go by the time of writing.
        (folder / "caller.py").write_text(CALLER)
    return python("-c", REPORT, cwd=folder, NUMBA_CACHE_DIR=str(cache)).split()


@pytest.mark.parametrize("decorator", ["kernel", "inlined"])
def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path, decorator):
    runs = [result_and_cache_hits(tmp_path, decorator, n, tmp_path / "cache") for n in (1, 1, 2)]
    assert runs == [["1", "0"], ["1", "1"], ["2", "0"]]


@pytest.mark.parametrize("name", ["rules/tables.py", "rules/fleet/state.py", "linking.py"])
def test_an_edit_to_the_rules_or_the_compiler_renews_every_kernel(tmp_path, name):
    skipped = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(whenv.__file__).parent, tmp_path / "whenv", ignore=skipped)
    before = result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "cache")
    with (copy / name).open("a") as file:
        file.write("EDITED = 1\n")
    assert result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "cache") == before == ["1", "0"]


def test_kernels_run_where_no_cache_folder_can_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "file" / "cache") == ["1", "0"]


def test_a_callee_compiles_once_for_constants_and_integers_of_any_width(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))  # Cached, neither would compile.

    @inlined
    def double(number):
        return 2 * number

    @kernel
    def total(narrow, wide):
        return double(narrow[0]) + double(wide) + double(3)

    assert total(np.array([2**30], np.int32), 2) == 2**31 + 10
    assert len(double.signatures) == 1
    assert double(4) == pinned(double)(4) == 8


def test_the_bounds_check_reaches_our_kernels(tmp_path):
    (tmp_path / "overrun.py").write_text(OVERRUN)
    python("overrun.py", cwd=tmp_path, NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(tmp_path))


@pytest.mark.slow
def test_no_kernel_reaches_outside_an_array():
    """Numba checks no index unless it is told to, so the rules and views run once more that way."""
    tests = Path(__file__).parents[1]
    files = [path for path in tests.glob("rules/test_*.py") if path.name != Path(__file__).name]
    files += [tests / "envs" / "test_views.py", tests / "envs" / "test_golden.py"]
    files += [tests / "fleet" / "test_golden.py", tests / "fleet" / "test_no_jam.py"]
    options = "-q", "-x", "-p", "no:cacheprovider"
    python("-m", "pytest", *options, *files, cwd=tests.parent, NUMBA_BOUNDSCHECK="1")


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("content", [b"", b"\x80\x05damaged"])
def test_a_damaged_cache_is_written_anew(tmp_path, pattern, content):
    result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "cache")
    for file in (tmp_path / "cache").rglob(pattern):
        file.write_bytes(content)
    runs = [result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "cache") for _ in range(2)]
    assert runs == [["1", "0"], ["1", "1"]]


def test_kernels_run_where_the_cache_has_no_room(tmp_path):
    result_and_cache_hits(tmp_path, "kernel", 1, tmp_path / "roomy")
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (100, 100)); "
    said = python("-c", limit + REPORT, cwd=tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "full"))
    assert said.split() == ["1", "0"]


@pytest.mark.slow
def test_without_the_compiler_the_results_are_the_same(tmp_path):
    script = (
        "import whenv\n"
        "ids = ['AtticSwap', 'WarehouseSlide', 'AtticSlideMoves', 'WarehouseSwapMoves']\n"
        "results = whenv.bench(ids, 'drift', size=(9, 7), requests=4, seeds=1, lookahead=1)\n"
        "print(results.failures, [row['episodes'] for row in results.rows])\n"
    )
    plain = python("-W", "error", "-c", script, cwd=tmp_path, NUMBA_DISABLE_JIT="1")
    assert plain.startswith("[] ")
    assert plain == python("-c", script, cwd=tmp_path)
    tests = Path(__file__).parents[1]
    options = "-q", "-p", "no:cacheprovider", *tests.glob("*/test_golden.py")
    python("-m", "pytest", *options, cwd=tests.parent, NUMBA_DISABLE_JIT="1")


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


def test_a_kernel_rounds_alike_whichever_caller_is_compiled_first():
    @inlined
    def plus_one(number):
        return number + 1.0

    @summing
    def total(numbers):
        return plus_one(numbers[0]) + numbers[1]

    total.compile((numba.float64[::1],))
    assert "reassoc" in total.inspect_llvm(total.signatures[0])
    assert "reassoc" not in plus_one.inspect_llvm(plus_one.signatures[0])


def test_an_inner_kernel_stays_apart_whichever_caller_is_compiled_first():
    @inner
    def apart(number):
        return number + 1

    @inlined
    def merged(number):
        return apart(number)

    merged.compile((numba.int64,))
    assert "alwaysinline" in merged.inspect_llvm(merged.signatures[0])
    assert "alwaysinline" not in apart.inspect_llvm(apart.signatures[0])


def test_a_callee_has_machine_code_only_within_its_callers(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    @kernel
    def two_ways(tables, grid, one, other):  # `put_in` is too long to be merged into it twice.
        return put_in(tables, grid, one, 0, other, None), put_in(tables, grid, other, 1, one, None)

    tables = whenv.Floor.aisles((10, 8)).tables()
    two_ways.compile(tuple(map(numba.typeof, (tables, tables.ground, 0, 0))))
    code = two_ways.inspect_llvm(two_ways.signatures[0])
    assert re.findall(r"(?m)^define (\w+) .*@_ZN5whenv\w+put_in", code) == ["internal"]
    assert not re.search(r"(?m)^_+ZN5whenv\w+:", put_in.inspect_asm(put_in.signatures[0]))


@pytest.mark.parametrize("enabled", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            kernel(lambda number: number.missing)(1)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
