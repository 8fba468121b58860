"""From a table of stays to arrivals and departures, in the order of their times."""

import dataclasses

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from whenv.core.types import Array
from whenv.logs.cells import CellError, matches, shown
from whenv.logs.columns.times import playing_order
from whenv.logs.columns.wall_clock import Reading
from whenv.logs.merged import NO_TIME, Rows
from whenv.logs.options import Options, option

_OPEN_END = NO_TIME + r"|^9999-12-31|^(31[./]12|12/31)[./]9999"


def events(rows: Rows, options: Options) -> tuple[Array, Array, Reading]:
    """The row, the direction and the time of each arrival and departure that has a time."""
    for role in ("arrived", "left"):  # A date and a time of day may come from two columns.
        rows[role] = pc.replace_substring(rows[role], " + ", " ")
    rows.skip(matches(rows["arrived"], NO_TIME) & matches(rows["left"], _OPEN_END), "no time")
    rows.require_some()
    came = np.flatnonzero(~matches(rows["arrived"], NO_TIME))
    went = np.flatnonzero(~matches(rows["left"], _OPEN_END))
    at, directions = np.append(came, went), np.repeat([1, -1], [len(came), len(went)])
    texts = pa.concat_arrays([rows["arrived"].take(came), rows["left"].take(went)])
    try:
        # With the column named, times of day need not be in order.
        named = dataclasses.replace(options, time="arrived")
        _, times, how = playing_order(texts, None, np.zeros(len(at)), named, rows.notes)
    except CellError as error:
        error.index = int(at[error.index])
        raise
    rows.reading["times"] = how["times"]
    ranks = np.unique(times.keys, return_inverse=True)[1]
    arrival = np.full(len(rows.files), -1)
    arrival[came] = ranks[: len(came)]
    if (early := ranks < arrival[at]).any():
        row = at[early.argmax()]
        raise CellError(
            rows["left"],
            row,
            f"is when the box leaves, before it arrives at {shown(rows['arrived'][row].as_py())}: "
            f"correct it, or check {option('arrived')} and {option('left')}",
        )
    # At one time departures come first and make room, but for those of boxes that only then come.
    order = np.lexsort((at, -directions, arrival[at], ranks))
    local, offsets = (None if each is None else each[order] for each in times[1:])
    return at[order], directions[order], Reading(ranks[order], local, offsets)
