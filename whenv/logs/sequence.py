"""The order in which rows are played."""

from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from whenv.logs.cells import CellError, Texts, shown
from whenv.logs.options import DATE_ORDERS, NONE, Options, option
from whenv.logs.times import TIME_OF_DAY, read_times


def playing_order(
    times: Texts, clocks: Texts | None, files: NDArray[np.int32], options: Options
) -> tuple[NDArray[np.intp], dict[str, str]]:
    """The indices of the rows in time order, and how that was found.

    `clocks` are times of day that break the ties of `times`; `files` numbers each row's file.
    """
    readings = read_times(times, options)
    keys = list(readings.values())
    if clocks is not None:
        ties = read_times(clocks, options, dated=False).values()
        keys = [_rank(key) * len(key) + _rank(tie) for key, tie in product(keys, ties)]
    order, how = _sort(keys[0], files)
    for key in keys[1:]:
        differs = _sort(key, files)[0] != order
        if differs.any():
            index = int(order[differs.argmax()])
            choices = [name for name, text in DATE_ORDERS.items() if text in readings]
            raise CellError(
                index,
                f"{shown(times[index].as_py())} may be {' or '.join(readings)}, and the order of "
                f"the rows depends on it: give {option('date_order')} as {' or '.join(choices)}",
            )
    if TIME_OF_DAY in readings and how == "sorted by time" and options.time is None:
        index = int(np.argmax(np.diff(keys[0]) < 0)) + 1
        raise CellError(
            index,
            f"{shown(times[index].as_py())} has no date and is earlier than the row above: give "
            f"{option('time', NONE)} to keep the file's order, or name the column to sort by it",
        )
    return order, {"times": " or ".join(readings), "sequence": how}


def _rank(key: NDArray[Any]) -> NDArray[np.intp]:
    return np.unique(key, return_inverse=True)[1]


def _sort(key: NDArray[Any], files: NDArray[np.int32]) -> tuple[NDArray[np.intp], str]:
    """Reverse each file whose times only fall, so that its ties are turned too; then sort."""
    order = np.arange(len(key))
    how = "as in the file"
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(files)) + 1), len(key)]):
        part = key[start:end]
        if part[0] > part[-1] and (part[:-1] >= part[1:]).all():
            order[start:end] = order[start:end][::-1]
            how = "newest first, so reversed"
    key = key[order]
    if (key[:-1] <= key[1:]).all():
        return order, how
    return order[np.argsort(key, kind="stable")], "sorted by time"
