"""Part the slots of a forklift's floor into straight lines, each of which opens on a door.

Cells are `(x, y)`, and arrays `[y, x]`.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from whenv.core.errors import WhenvError
from whenv.core.types import Array, Cell

ARROWS = {"^": (0, 1), "v": (0, -1), "<": (-1, 0), ">": (1, 0)}
# Of a line that is cut in the middle, the part that opens in the first direction is the longer.
_VERTICAL, _HORIZONTAL = ARROWS["^"], ARROWS["<"]

Facing = dict[Cell, Cell]
"""From a slot to the step that leads towards its door."""


def find_lines(symbols: Array, reached: Array) -> list[tuple[Cell, list[Cell]]]:
    """Each stack's door and its slots, back first. `reached` marks the cells that can be doors."""
    roads = _cells(reached)
    corridors = _cells(reached & (symbols == "."))
    plain = _cells(symbols == "o")
    facing = _follow_arrows(symbols, plain, roads)
    told = dict(facing)
    for block in _blocks(plain - facing.keys()):
        facing |= _face_block(block, corridors, roads)
    for slot, step in told.items():  # What is left behind an arrow joins its line.
        while (slot := _moved(slot, step, -1)) in plain and slot not in facing:
            facing[slot] = step
    if stranded := plain - facing.keys():
        raise _no_door(min(stranded), len(stranded))

    lines = []
    for front, step in facing.items():
        if (door := _moved(front, step)) in roads:
            slots = [front]
            while facing.get(behind := _moved(slots[-1], step, -1)) == step:
                slots.append(behind)
            lines.append((door, slots[::-1]))
    return sorted(lines, key=lambda line: line[1][-1][::-1])


def _follow_arrows(symbols: Array, plain: set[Cell], roads: set[Cell]) -> Facing:
    """The slots with an arrow, and the plain ones between those and their doors."""
    facing = {cell: step for mark, step in ARROWS.items() for cell in _cells(symbols == mark)}
    for slot, step in sorted(facing.items()):
        ahead = _moved(slot, step)
        while ahead in plain and ahead not in facing:
            facing[ahead] = step
            ahead = _moved(ahead, step)
        if ahead not in roads and facing.get(ahead) != step:
            raise WhenvError(
                f"the slot at {slot} has no door where its arrow points, for {ahead} is in the "
                "way: turn the arrow towards a corridor that leads to the docks"
            )
    return facing


def _blocks(slots: set[Cell]) -> Iterator[set[Cell]]:
    """The groups of slots that touch side to side. Empties `slots`."""
    while slots:
        block = [slots.pop()]
        for cell in block:
            beside = slots.intersection(_moved(cell, step) for step in ARROWS.values())
            slots -= beside
            block += beside
        yield set(block)


def _face_block(block: set[Cell], corridors: set[Cell], roads: set[Cell]) -> Facing:
    """Lines across the shorter side come first. A dock is a door only if no corridor will do."""
    width, height = np.ptp(list(block), axis=0)
    axes = (_VERTICAL, _HORIZONTAL) if height <= width else (_HORIZONTAL, _VERTICAL)
    best: Facing = {}
    for doors, order in product((corridors, roads), (axes, axes[::-1])):
        facing = _face_along(order[0], block, doors)
        facing |= _face_along(order[1], block - facing.keys(), doors)
        best = max(best, facing, key=len)
        if len(best) == len(block):
            break
    return best


def _face_along(step: Cell, slots: set[Cell], doors: set[Cell]) -> Facing:
    """The slots that reach a door along one axis, each facing the nearer door."""
    back = _moved((0, 0), step, -1)
    facing: Facing = {}
    for first in slots:
        if _moved(first, step) in slots:
            continue
        line = [first]
        while (behind := _moved(line[-1], back)) in slots:
            line.append(behind)
        opens_ahead, opens_behind = _moved(first, step) in doors, behind in doors
        if opens_ahead or opens_behind:
            cut = (len(line) + 1) // 2 if opens_ahead and opens_behind else len(line) * opens_ahead
            facing |= dict.fromkeys(line[:cut], step) | dict.fromkeys(line[cut:], back)
    return facing


def _no_door(slot: Cell, count: int) -> WhenvError:
    others = f" ({count:,} slots have none)" if count > 1 else ""
    return WhenvError(
        f"the slot at {slot} has no door{others}: no straight line of slots leads from it to a "
        'corridor that the docks reach. Add a corridor, make it a wall, or use reach="top"'
    )


def _cells(marked: Array) -> set[Cell]:
    return {(x, y) for y, x in np.argwhere(marked).tolist()}


def _moved(cell: Cell, step: Cell, times: int = 1) -> Cell:
    return cell[0] + times * step[0], cell[1] + times * step[1]
