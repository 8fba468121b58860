"""The options `start` and `end`: which times of a log to keep."""

import contextlib
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from whenv.core.errors import WhenvError, printable
from whenv.logs.options import Moment, option
from whenv.logs.timeline import Timeline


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


def stretch_of(
    name: str, timeline: Timeline | None, start: Moment | None, end: Moment | None
) -> NDArray[np.bool_]:
    """Which requests of the log `name` lie from `start` to `end`. None at all is an error."""
    bounds = f"{option('start')} and {option('end')}"
    if timeline is None or not timeline.has_dates:
        raise WhenvError(
            f"{printable(name)} has no dates, which {bounds} need: "
            f"name their column with {option('time')}, or leave those out"
        )
    if not (kept := _within(timeline, start, end)).any():
        first, last = map(timeline.show, timeline.local[[0, -1]])
        raise WhenvError(
            f"{printable(name)} has no orders from {start or 'its start'} to {end or 'its end'}: "
            f"it runs from {first} to {last}, and its busiest day is {timeline.busiest_day}, "
            + "; ".join([f"so choose {bounds} within that", *timeline.doubts])
        )
    return kept


def _within(timeline: Timeline, start: Moment | None, end: Moment | None) -> NDArray[np.bool_]:
    """Both ends are included, and a bare date is a whole day."""
    times, offsets = timeline.times, timeline.offsets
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
