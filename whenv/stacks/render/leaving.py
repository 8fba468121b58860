"""When each box will leave, which only the picture knows."""

import numpy as np

from whenv.core.cells import NONE
from whenv.core.jit import kernel
from whenv.core.types import Array
from whenv.stacks.instances import StackInstance
from whenv.stacks.rules.forecast import RATE_SCALE, expected_stay
from whenv.stacks.rules.seen import window
from whenv.stacks.rules.state import DEPARTURE, DIRECTION, LOT, State, Tables


class Departures:
    """An episode's departures, by lot and then by time."""

    def __init__(self, instance: StackInstance) -> None:
        self.instance, requests = instance, instance.requests
        times = np.flatnonzero(requests[:, DIRECTION] == DEPARTURE)
        self._span = len(requests) + 1
        keys = np.sort(requests[times, LOT].astype(np.int64) * self._span + times)
        self._keys = np.append(keys, np.iinfo(np.int64).max)

    def waits(self, lots: Array, depths: Array, now: int) -> Array:
        """The requests until each box leaves; infinity if it stays to the end.

        A lot's departures go to its boxes in the order of `depths`, the boxes before each.
        """
        order = np.lexsort((depths, lots))
        ordered = lots[order].astype(np.int64)
        turn = np.arange(len(lots)) - np.searchsorted(ordered, ordered)
        at = np.searchsorted(self._keys, ordered * self._span + now) + turn
        lot, time = np.divmod(self._keys[np.minimum(at, len(self._keys) - 1)], self._span)
        waits = np.empty(len(lots))
        waits[order] = np.where(lot == ordered, time - now, np.inf)
        return waits


@kernel
def forecast_stays(tables: Tables, state: State, lane: int, stays: Array) -> None:
    """Write the expected stay of each lot on hand."""
    span = window(tables, state, lane, RATE_SCALE)
    for lot in range(len(stays)):
        if state.lots[lane, lot].boxes:
            stays[lot] = expected_stay(tables, state, lane, lot, span)


def blocking(stock: Array, waits: Array) -> Array:
    """For each box, whether one behind it leaves sooner. Boxes are in the order of the stock."""
    table = np.full(stock.shape, np.inf)
    table[stock != NONE] = waits
    blocks: Array = (np.minimum.accumulate(table, axis=1) < table)[stock != NONE]
    return blocks
