"""Damaging input at random."""

import numpy as np

import whenv

NUMBERS = [
    -(2**31),
    -4,
    -3,
    -2,
    -1,
    0,
    1,
    2,
    3,
    5,
    17,
    55,
    56,
    62,
    63,
    64,
    65,
    252,
    10**6,
    2**31 - 1,
]


def damaged(value, rng):
    """Mostly a few numbers are changed, and sometimes the shape, type or layout."""
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return value | {key: damaged(value[key], rng)}
    array = np.array(value)
    if rng.random() < 0.25:
        frozen = np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
        turned, flat = np.asfortranarray(array), array.ravel()
        forms = [frozen, turned, array.T, array[None], flat[1:], flat[:0], array + 0.5, None]
        return rng.choice([*forms, array.astype(np.int8), array.astype(np.uint64)])
    odd = [np.nan, np.inf, -np.inf, 3e38] if array.dtype.kind == "f" else []
    for _ in range(rng.randint(1, 3)):
        array.flat[rng.randrange(array.size)] = rng.choice(NUMBERS + 5 * odd)
    return array


class Tries:
    """Each call gives a result or our own error, and both come to pass."""

    def __init__(self):
        self.outcomes = set()

    def __call__(self, function, *arguments, **keywords):
        try:
            result = function(*arguments, **keywords)
        except whenv.WhenvError:
            self.outcomes.add("refused")
            return None
        self.outcomes.add("taken")
        return result
