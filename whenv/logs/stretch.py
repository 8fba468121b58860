"""The options `start` and `end`: which times of a log to keep."""

import contextlib
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from whenv.core.errors import WhenvError
from whenv.logs.options import Moment, option


def checked_moment(name: str, given: object) -> date:
    """A bound of a stretch as a date, or as a datetime if it has a time of day."""
    moment = given
    if isinstance(given, np.datetime64):
        moment = (
            given if given.dtype == "datetime64[D]" else given.astype("datetime64[us]")
        ).item()
    elif isinstance(given, str):
        for kind in (datetime, date):  # A bare date parses as both.
            with contextlib.suppress(ValueError):
                moment = kind.fromisoformat(given.strip())
    if not isinstance(moment, date) or moment != moment:
        raise WhenvError(
            f"{option(name)} cannot be {given!r}: give a date as 2024-03-31, "
            'or a date and a time as "2024-03-31 14:30"'
        )
    return moment


def within(
    times: NDArray[np.datetime64],
    offsets: NDArray[np.int32] | None,
    start: Moment | None,
    end: Moment | None,
) -> NDArray[np.bool_]:
    """Which times lie from `start` to `end`. Both are included, and a bare date is a whole day."""
    kept = np.ones(len(times), bool)
    for name, given in (("start", start), ("end", end)):
        if given is None:
            continue
        moment, own = checked_moment(name, given), times
        if not isinstance(moment, datetime):
            own = times.astype("datetime64[D]")
        else:
            if offsets is not None and (ahead := moment.utcoffset()) is not None:
                own = times + (ahead // timedelta(seconds=1) - offsets).astype("timedelta64[s]")
            moment = moment.replace(tzinfo=None)
        kept &= own >= np.datetime64(moment) if name == "start" else own <= np.datetime64(moment)
    return kept
