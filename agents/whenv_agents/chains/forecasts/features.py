"""What an agent remembers of an episode's requests, and the features that it reads from them.

Every feature lies between 0 and 1, and means the same on every floor.
"""

from typing import Any, NamedTuple

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import inlined, kernel, record
from whenv.core.types import Array
from whenv.grid.heat import HEAT_SCALES

OWN_FEATURES = 15
BOX_FEATURES = 2 * OWN_FEATURES + 2
"""A box's own features, the mean features of the boxes requested lately, and two clocks."""

# Two boxes "keep company" if they are requested at about the same time.
_VISITS = 16  # How many of a box's earlier requests are searched for its company.
_REACH = 8  # How many requests are searched before and after each of those.
_FOLLOWS, _NEAR = range(2)
_FADING = (0.7, 0.88)  # Each request multiplies the two kinds of company by these.

_BOX = record(
    ("last", np.int64),  # when it was last requested
    ("gap", np.float32),  # between its last two requests
    ("usual", np.float32),  # a running mean of its gaps
    ("erratic", np.float32),  # a running mean of how far its gaps are from `usual`, from 0 to 1
)
_REQUEST = record(("box", np.int64), ("before", np.int64))


class Memory(NamedTuple):
    boxes: Array  # _BOX
    company: Array  # [_FOLLOWS or _NEAR, box] -> how often it came after or near the latest boxes
    history: Array  # a ring buffer of _REQUEST; `before` is the time of the box's previous request
    typical: Array  # the running mean of the requested boxes' features
    mean_heat: Array  # [scale]
    scratch: Array  # [feature, 1]
    time: Array  # one number: the requests seen


def new_memory(boxes: int) -> Memory:
    memory = Memory(
        boxes=np.zeros(boxes, _BOX),
        company=np.zeros((2, boxes), np.float32),
        history=np.zeros(1 << (4096 + 16 * boxes).bit_length(), _REQUEST),
        typical=np.zeros(OWN_FEATURES, np.float32),
        mean_heat=np.zeros(3, np.float32),
        scratch=np.zeros((BOX_FEATURES, 1), np.float32),
        time=np.zeros(1, np.int64),
    )
    memory.boxes["last"] = NONE
    return memory


@kernel
def remember(memory: Memory, age: Array, heat: Array, box: int, cell: int) -> None:
    """Take in that `box`, on `cell`, is wanted now. The arrays are flat, as in `rules.state`."""
    boxes, now = memory.boxes, memory.time[0]
    for scale, span in enumerate(HEAT_SCALES):
        if now == 0:  # Not 0 if the agent takes over in mid-episode.
            memory.mean_heat[scale] = heat[scale].mean()
        else:
            memory.mean_heat[scale] += (1 - memory.mean_heat[scale] / span) / len(boxes)
    describe(memory, age, heat, box, cell, memory.scratch, 0)
    rate = 1 / (8 + min(now, 200 + len(boxes)))
    for feature in range(OWN_FEATURES):
        memory.typical[feature] += rate * (memory.scratch[feature, 0] - memory.typical[feature])

    one = boxes[box]
    if one.last != NONE:
        one.gap = now - one.last
        if one.usual == 0:
            one.usual, one.erratic = one.gap, 0.5
        else:
            one.erratic += 0.4 * (abs(one.gap - one.usual) / (one.gap + one.usual) - one.erratic)
            one.usual += 0.3 * (one.gap - one.usual)
    _recall_company(memory, one.last)
    entry = _at(memory.history, now)
    entry.box, entry.before, one.last = box, one.last, now
    memory.time[0] += 1


@inlined
def _at(ring: Array, time: int) -> Any:
    return ring[time & (len(ring) - 1)]


@inlined
def _recall_company(memory: Memory, visit: int) -> None:
    """Credit the boxes that were wanted around the earlier requests of the one wanted now."""
    company, history, now = memory.company, memory.history, memory.time[0]
    for kind, fading in enumerate(_FADING):
        row, kept = company[kind], np.float32(fading)
        for box in range(len(row)):  # Tiny values become 0, since denormal floats are slow.
            row[box] = row[box] * kept if row[box] > np.float32(1e-6) else np.float32(0)
    oldest, visits, time = max(0, now - len(history)), 0, visit
    while time >= oldest and visits < _VISITS:
        visits, time = visits + 1, _at(history, time).before
    for _ in range(visits):
        for time in range(max(oldest, visit - _REACH), min(now, visit + _REACH + 1)):
            if time != visit:
                weight = 1 / ((visits + 1) * (1 + abs(time - visit)))
                company[_NEAR, _at(history, time).box] += weight
                company[_FOLLOWS, _at(history, time).box] += weight * (time > visit)
        visit = _at(history, visit).before


@inlined
def _share(part: float, rest: float) -> float:
    return part / (part + rest)


@kernel
def describe(
    memory: Memory, age: Array, heat: Array, box: int, cell: int, out: Array, column: int
) -> None:
    """Write the features of `box`, on `cell`, to a column of `out`."""
    one, count, seen = memory.boxes[box], len(memory.boxes), heat[-1, cell] > 0
    # A box that was never requested has an age that depends only on its id, so that is not used.
    since = age[cell] + 1 if seen else memory.time[0] + 1
    chance = (heat[-1, cell] + 0.3) / ((memory.mean_heat[-1] + 0.3) * count)
    timed = one.gap > 0
    features = (
        1.0 * seen,
        _share(count, since),
        _share(5, since),
        _share(heat[0, cell], memory.mean_heat[0] + 0.01),
        _share(heat[1, cell], memory.mean_heat[1] + 0.01),
        _share(heat[2, cell], memory.mean_heat[2] + 0.01),
        _share(heat[2, cell], 4),
        timed * _share(count, one.gap),
        timed * _share(count, one.usual),
        timed * (1.0 - one.erratic),
        timed * _share(0.05 * one.gap + 0.5, abs(one.gap - since)),
        timed * (one.gap >= since) * _share(0.25 * count, abs(one.gap - since)),
        _share(memory.company[_FOLLOWS, box], 0.2),
        _share(memory.company[_NEAR, box], 0.5),
        _share(memory.company[_NEAR, box], 30 * chance),
    )
    for feature in range(OWN_FEATURES):
        out[feature, column] = features[feature]
        out[OWN_FEATURES + feature, column] = memory.typical[feature]
    out[-2, column] = _share(memory.time[0], 2 * count)
    out[-1, column] = _share(count, 300)
