"""From a ledger's units to boxes: which lot each movement adds to or takes from."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

NO_LOT = -1


class Movement(NamedTuple):
    item: int
    named_lot: int  # The number of the lot's name, or `NO_LOT`.
    amount: int  # Negative if it leaves.
    size: int = 1


class ShortageError(Exception):
    """More leaves than is there."""


class Store:
    """The units in each lot. Lots are numbered as they arrive, and the oldest leaves first."""

    def __init__(self, per_box: int) -> None:
        self.per_box = per_box
        self.lots: list[tuple[int, int]] = []  # Each one's item and size.
        self._units: list[int] = []
        self._named: dict[tuple[int, int], int] = {}
        self._queues: dict[int, deque[int]] = defaultdict(deque)  # Each item's lots, oldest first.

    def move(self, movement: Movement) -> list[tuple[int, int]]:
        """Book a movement. Give each lot that it touches, with the boxes that this gains."""
        item, name, amount, size = movement
        lot, queue = self._named.get((item, name)), self._queues[item]
        if amount > 0:
            if lot is None:
                lot = len(self.lots)
                self.lots.append((item, size))
                self._units.append(0)
                if name != NO_LOT:
                    self._named[item, name] = lot
            if not self._units[lot]:
                queue.append(lot)
            return [self._add(lot, amount)]
        changes = []
        while amount:
            # What a named lot lacks went with a row that named none, so other lots make it up.
            while lot is None or not self._units[lot]:
                if not queue:
                    raise ShortageError
                lot = queue[0] if self._units[queue[0]] else queue.popleft()
            taken = min(-amount, self._units[lot])
            changes.append(self._add(lot, -taken))
            amount += taken
        return changes

    def _add(self, lot: int, amount: int) -> tuple[int, int]:
        """A box that is partly full counts as one."""
        before = -(-self._units[lot] // self.per_box)
        self._units[lot] += amount
        return lot, -(-self._units[lot] // self.per_box) - before


def least_opening_stock(movements: Iterable[Movement]) -> list[Movement]:
    """What must be there at the start, so that no item and no named lot runs short."""
    balance: dict[tuple[int, int], int] = defaultdict(int)
    lacking: dict[tuple[int, int], int] = defaultdict(int)
    sizes: dict[int, int] = {}
    for item, name, amount, size in movements:
        sizes.setdefault(item, size)
        for key in {(item, name), (item, NO_LOT)}:  # The second stands for the whole item.
            balance[key] += amount
            lacking[key] = max(lacking[key], -balance[key])
    for (item, name), amount in lacking.items():
        if name != NO_LOT:
            lacking[item, NO_LOT] -= amount
    found = sorted((key for key in lacking if lacking[key] > 0), key=lambda key: key[1] != NO_LOT)
    return [Movement(item, name, lacking[item, name], sizes[item]) for item, name in found]
