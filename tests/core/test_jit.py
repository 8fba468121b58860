"""Compiling: one specialisation for each kernel, and indices within bounds."""

import gc
import re
from pathlib import Path

import numba
import numpy as np
import pytest

import whenv
from core.processes import python
from whenv.chains.rules.slide import put_in
from whenv.core.jit import inlined, inner, kernel, pinned, summing

OVERRUN = """
import numpy, pytest, whenv.core.jit
past = whenv.core.jit.inlined(lambda array: array[len(array)])
with pytest.raises(IndexError):
    whenv.core.jit.kernel(lambda array: past(array))(numpy.zeros(4)[:2])
"""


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
    files = [*tests.glob("*/rules/test_*.py")]
    files += [*tests.glob("*/test_views.py"), tests / "fleet" / "test_no_jam.py"]
    files += [tests / "conformance" / f"test_{name}.py" for name in ("golden", "damaged_input")]
    options = "-q", "-x", "-p", "no:cacheprovider"
    python("-m", "pytest", *options, *files, cwd=tests.parent, NUMBA_BOUNDSCHECK="1")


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

    tables = whenv.Floor.aisles((10, 8)).motion_rules.tables()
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
