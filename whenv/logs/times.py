"""A column of times as numbers that sort.

Minutes and seconds are cut off all cells at once. What remains, a date, an hour and a zone, has
few distinct values however long the log is, and only those are parsed one by one.
"""

import contextlib
import functools
import re
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from whenv.logs.cells import TEXT, CellError, Texts, distinct, matches, shown
from whenv.logs.dates import parse_date, parse_zone
from whenv.logs.options import DATE_ORDERS, NONE, Options, option

Readings = dict[str, NDArray[Any]]
"""Each way to read a column, by its description: one number a cell."""

TIME_OF_DAY = "time of day"
_CLOCK = (
    r"^(?P<head>[^:]*)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r"(?P<tail>(?:[^\d:.,].*)?))?$"
)
_STAMP = re.compile(
    r"(?P<date>.*?)(?:^|T|[\s,_@-]+|,? at )(?P<hour>[01]?\d|2[0-4]):\s*(?:(?P<half>[AP])\.?M\.?)?"
    r"\s*(?P<zone>Z|[A-Z]{3,5}|(?:UTC|GMT)?\s*[-+]\d.*)?(?P<more>(?:[\s,]|(?<=\s))\w.*)?",
    re.IGNORECASE,
)
_CLOCKS_WITHOUT_COLONS = {
    r"^(\d{8})[T_ ](\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"^(\S{8,})[ -](\d\d?)\.(\d\d)\.(\d\d)": r"\1 \2:\3:\4",
    r"^(\S{8,}) (\d\d?)[.h](\d\d)$": r"\1 \2:\3",
}
_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_WAY_OUT = f"correct it, give {option('time_format')}, or another {option('time')} or {NONE!r}"


class _Stamp(NamedTuple):
    date: str
    hour: int | None = None
    zone: str = ""


def read_times(column: Texts, options: Options, *, dated: bool = True) -> Readings:
    """Every reading that fits the whole column. Unless `dated`, 101201 is never a date."""
    if options.time_format is not None and dated:
        return {options.time_format: _formatted(column, options.time_format)}
    if not matches(column, r"^-?\d+([.,]\d*)?([eE][-+]?\d\d?)?$").all():
        return _read_stamps(column, options)
    if dated and matches(column, r"^\d{6,8}$").all():
        with contextlib.suppress(CellError):
            return _read_stamps(column, options)
    return {"numbers": _numbers(column)}


def _formatted(column: Texts, time_format: str) -> NDArray[np.int64]:
    cells, texts = distinct(column)
    times = np.empty(len(texts), dtype=np.int64)
    for at, text in enumerate(texts.to_pylist()):
        try:
            time = datetime.strptime(text, time_format)
        except (ValueError, re.error):
            problem = f"{shown(text)} does not fit {option('time_format', time_format)}"
            raise CellError(int(np.argmax(cells == at)), problem) from None
        times[at] = (time - _EPOCH.replace(tzinfo=time.tzinfo and UTC)) // _MICROSECOND
    return times[cells]


def _numbers(column: Texts) -> NDArray[Any]:
    """Epoch times in any unit, spreadsheet dates and counters all sort as they are."""
    plain = pc.replace_substring(column, ",", ".")
    try:
        numbers = np.asarray(plain.cast(pa.int64()))
    except pa.ArrowInvalid:
        numbers = np.asarray(plain.cast(pa.float64()))
    if numbers.min() > 20_000 and numbers.max() / 500 > numbers.min():
        low, high = (shown(column[int(at)].as_py()) for at in (numbers.argmin(), numbers.argmax()))
        raise CellError(int(numbers.argmax()), f"{high} and {low} differ in unit: {_WAY_OUT}")
    return numbers


def _read_stamps(column: Texts, options: Options) -> Readings:
    cells, texts, within_hour = _cut_minutes(column)

    def refuse(at: int, problem: str) -> CellError:
        index = int(np.argmax(cells == at))
        return CellError(index, f"{shown(column[index].as_py())} {problem}")

    stamps = [_split(text) for text in texts]
    if not any(stamp.date for stamp in stamps):
        days: dict[str, list[int | None]] = {TIME_OF_DAY: [0] * len(stamps)}
    else:
        orders = [options.date_order] if options.date_order else list(DATE_ORDERS)
        days = {DATE_ORDERS[order]: _days(stamps, order) for order in orders}
    fitting = {name: np.array(found) for name, found in days.items() if None not in found}
    if not fitting:
        name = max(days, key=lambda name: len(days[name]))
        at = len(days[name]) - 1
        if any(parse_date(stamps[at].date, order) for order in DATE_ORDERS):
            raise refuse(at, f"is not {name} like the rest: correct it or {option('date_order')}")
        raise refuse(at, f"is not a date or time: {_WAY_OUT}")
    offsets = _offsets(stamps)
    if None in offsets:
        raise refuse(offsets.index(None), f"has no known time zone, unlike the rest: {_WAY_OUT}")
    hours = np.array([stamp.hour or 0 for stamp in stamps]) * 3600 - np.array(offsets)
    return {
        name: (day + hours * 10**6)[cells] + within_hour
        for name, day in _plausible(fitting).items()
    }


def _cut_minutes(column: Texts) -> tuple[NDArray[np.int32], list[str], NDArray[np.int64]]:
    """Index and values of the distinct cells up to the hour, and the microseconds past it."""
    plain = column
    if not matches(column, ":").all():
        for pattern, replacement in _CLOCKS_WITHOUT_COLONS.items():
            plain = pc.replace_substring_regex(plain, pattern, replacement)
    parts = pc.extract_regex(plain, _CLOCK)
    if parts.null_count:
        index = int(np.argmax(np.asarray(parts.is_null())))
        raise CellError(index, f"{shown(column[index].as_py())} is not a time: {_WAY_OUT}")
    head, minute, second, tail = parts.flatten()
    marked = pc.binary_join_element_wise(head, tail, pa.scalar(":", TEXT))
    cells, texts = distinct(pc.if_else(pc.equal(minute, ""), head, marked))
    seconds = _float(minute) * 60 + _float(second)
    return cells, texts.to_pylist(), np.rint(seconds * 10**6).astype(np.int64)


def _float(digits: Texts) -> NDArray[np.float64]:
    padded = pc.utf8_lpad(pc.replace_substring(digits, ",", "."), 1, "0")
    return np.asarray(padded.cast(pa.float64()))


def _split(text: str) -> _Stamp:
    """Take apart "1 Dec 2010 8: PM +01:00". What is no such thing is left to fail as a date."""
    parts = _STAMP.fullmatch(text) if len(text) < 100 else None
    if parts is None:
        return _Stamp(text)
    hour = int(parts["hour"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] in "Pp")
    date = f"{parts['date']} {parts['more'] or ''}".strip(" ,")
    return _Stamp(date, hour, (parts["zone"] or "").upper().strip())


def _days(stamps: list[_Stamp], order: str) -> list[int | None]:
    """The microseconds of each date. The list ends with None at the first that does not fit."""
    parse = functools.cache(parse_date)
    days: list[int | None] = []
    for stamp in stamps:
        if (date := parse(stamp.date, order)) is None:
            return [*days, None]
        days.append((date - _EPOCH) // _MICROSECOND)
    return days


def _offsets(stamps: list[_Stamp]) -> list[int | None]:
    """Each stamp's offset from UTC. A log in one zone needs none, whatever that is called."""
    offsets = {zone: parse_zone(zone) for zone in {stamp.zone for stamp in stamps}}
    if len({stamp.zone for stamp in stamps if stamp.hour is not None}) <= 1:
        return [0] * len(stamps)
    return [offsets[stamp.zone] for stamp in stamps]


def _plausible(days: Readings) -> Readings:
    """Drop the readings that are no real alternative."""
    first, *others = days.values()
    if others and all(np.array_equal(first, other) for other in others):
        return {"unambiguous": first}
    # Nearly any 31/12/10 can be read year first too, but then days turn into years.
    year_first = DATE_ORDERS["ymd"]
    if year_first in days and np.ptp(days[year_first]) > min(map(np.ptp, days.values())):
        return {name: day for name, day in days.items() if name != year_first}
    return days
