"""Envs of many shapes, and what tests of the rules and of the envs do with them."""

import gymnasium as gym
import numpy as np
import pytest

import whenv
from episodes import CHAIN_IDS, make

MOVE_NAMES = [f"{name}Moves" for name in CHAIN_IDS]
VIEWS = ["state", "planes", "shortlist", "longlist"]
NAMES_AND_VIEWS = [(name, view) for name in CHAIN_IDS for view in VIEWS] + [
    (name, view) for name in MOVE_NAMES for view in VIEWS[:2]
]

WALLED = """
    ..........#
    .oo#.ooo..#
    .oo#.ooo.o#
    .........o#
    #A..#..A..#
"""
DEAD_ENDS = """
    ooo.ooo#o.o
    ooo.ooo#o.o
    ooo.ooo#o.o
    A..........
    ##....#####
"""

SHAPES = {
    "one-cell": ("AtticSwap", {"size": (1, 1)}),
    "row": ("AtticSwap", {"size": (9, 1)}),
    "column": ("WarehouseSwap", {"size": (1, 8)}),
    "swap-one-box": ("WarehouseSwap", {"size": (5, 3), "boxes": 1}),
    "swap-full": ("AtticSwap", {"size": (4, 6), "boxes": 24}),
    "swap-corner": ("AtticSwap", {"size": (7, 4), "access": [(6, 3)]}),
    "swap-sparse": ("WarehouseSwap", {"size": (8, 5), "boxes": 9}),
    "swap-walls": ("WarehouseSwap", {"floor": WALLED}),
    "slide-one-slot": ("AtticSlide", {"size": (3, 3)}),
    "slide-one-box": ("AtticSlide", {"size": (14, 9), "access": [(3, 2)], "boxes": 1}),
    "slide-full": ("WarehouseSlide", {"size": (13, 7), "access": [(3, 0), (9, 0)], "boxes": 24}),
    "slide-corner": ("AtticSlide", {"size": (16, 12), "access": [(0, 0)]}),
    "slide-tall": ("WarehouseSlide", {"size": (9, 23)}),
    "slide-sparse": ("AtticSlide", {"size": (21, 17), "boxes": 60}),
    "slide-walls": ("WarehouseSlide", {"floor": WALLED, "boxes": 14}),
    "slide-dead-ends": ("AtticSlide", {"floor": DEAD_ENDS, "boxes": 24}),
    "slide-aisles": ("WarehouseSlide", {"floor": whenv.Floor.aisles((15, 9), depth=3, length=4)}),
}
every_shape = pytest.mark.parametrize(("name", "arguments"), SHAPES.values(), ids=SHAPES)


def make_bare(name, strict=False, **arguments):
    """The env itself, without wrappers, where an illegal action closes the chain."""
    return make(name, strict=strict, **arguments).unwrapped


def make_vec(name, lanes, **arguments):
    return gym.make_vec(f"whenv/{name}-v0", lanes, **arguments)


def small(name):
    """Arguments for a floor that is not square, where random play soon serves a request."""
    if "Moves" in name:
        return {"floor": "...\nA.o", "boxes": 1} if "Slide" in name else {"size": (3, 1)}
    return {"size": (13, 7) if "Slide" in name else (4, 3)}


def random_action(rng, space, mask, wild=0.15):
    """A legal action, but for a share `wild` of the time, when it is any action."""
    allowed = np.ones_like(mask) if rng.random() < wild else mask
    if space.shape:
        return np.array([rng.choice(np.flatnonzero(half)) for half in np.split(allowed, 2)])
    return rng.choice(np.flatnonzero(allowed))


def arrays_in(value):
    """Every array in a nest of dicts, lists and tuples."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return [value]
    if isinstance(value, dict | list | tuple | np.ndarray):
        parts = value.values() if isinstance(value, dict) else value
        return [array for part in parts for array in arrays_in(part)]
    return []


def assert_same(actual, expected):
    """Equal values, with equal shapes and dtypes, through any nest of containers."""
    if isinstance(expected, dict):
        assert actual.keys() == expected.keys()
        for key in expected:
            assert_same(actual[key], expected[key])
    elif isinstance(expected, list | tuple) or getattr(expected, "dtype", None) == "O":
        for one, other in zip(actual, expected, strict=True):
            assert_same(one, other)
    else:
        one, other = np.asarray(actual), np.asarray(expected)
        # NumPy's own assertion is slow, so it is asked only where the quick look has doubts.
        if (one.shape, one.dtype) != (other.shape, other.dtype) or not (one == other).all():
            np.testing.assert_array_equal(actual, expected, strict=True)
