"""The times of the rows, and the order in which they are played.

Parsing each cell would be slow. So Arrow splits the minutes and seconds off all cells at once, and
only the few distinct values of the rest (date, hour and zone) are parsed one by one.
"""

import contextlib
import functools
import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from itertools import pairwise, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from whenv.core.types import Array
from whenv.logs.cells import TEXT, CellError, Texts, distinct, listed, matches
from whenv.logs.columns import wall_clock
from whenv.logs.columns.wall_clock import DAY, SECOND, Reading
from whenv.logs.columns.zones import UNKNOWN, as_zone, split_zone
from whenv.logs.options import DATE_ORDERS, NONE, Options, option
from whenv.logs.timeline import NUMBERS, TIME_OF_DAY

Readings = dict[str, Reading]  # Each way to read a column, by its description.

AS_GIVEN, SORTED = "as in the file", "sorted by time"

_NUMBER = r"^-?\d+([.,]\d*)?([eE][-+]?\d\d?)?$"
_CLOCK = (
    r"^(?P<head>[^:]*)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r"(?P<tail>(?:[^\d:.,].*)?))?$"
)
_CLOCKS_WITHOUT_COLONS = {
    r"^(\d{8})[T_ ](\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"^(\S{8,})[ -](\d\d?)\.(\d\d)\.(\d\d)": r"\1 \2:\3:\4",
    r"^(\S{8,}) (\d\d?)[.h](\d\d)$": r"\1 \2:\3",
}
_YMD_OR_DMY = re.compile(r"(?<![\d:])(\d{1,4})[-/. 年]+(\d\d?)[-/. 月]+(\d{1,4})(?![\d:])[.日]?")
_PACKED_DATE = re.compile(r"^(\d{8}|\d{6})(?![\d.,])")
_PACKED_TIME = r"^(\d{8})(\d\d)(\d\d)(\d\d)?$"
_NO_DATE = datetime(1, 1, 1)
_WAY_OUT = f"correct it, give {option('time_format')}, or another {option('time')} or {NONE!r}"


def playing_order(
    times: Texts, clocks: Texts | None, files: Array, options: Options, notes: list[str]
) -> tuple[Array, Reading, dict[str, str]]:
    """The indices of the rows in time order, their times in file order, and how those were read.

    `clocks` are times of day that break the ties of `times`; `files` numbers each row's file.
    What was assumed is added to `notes`.
    """
    if options.time_format is None:
        readings = _read_times(times, options, notes, dated=True)
    else:
        readings = {options.time_format: _read_formatted(times, options.time_format)}
    ways = list(readings.values())
    if clocks is not None:
        ties = _read_times(clocks, options, notes, dated=False).values()
        ways = [wall_clock.with_clock(*pair) for pair in product(ways, ties)]
    keys = [reading.keys for reading in ways]
    order, how = _sort(keys[0], files)
    for key in keys[1:]:
        if (differs := _sort(key, files)[0] != order).any():
            choices = " or ".join(name for name, text in DATE_ORDERS.items() if text in readings)
            problem = f"may be {' or '.join(readings)}, and the order of the rows depends on it"
            advice = f"give {option('date_order')} as {choices}"
            raise CellError(times, order[differs.argmax()], f"{problem}: {advice}")
    if TIME_OF_DAY in readings and how == SORTED and options.time is None:
        problem = "has no date and is earlier than the row above"
        advice = f"give {option('time', NONE)} to keep the file's order, or name it to sort by it"
        raise CellError(times, np.argmax(np.diff(keys[0]) < 0) + 1, f"{problem}: {advice}")
    return order, wall_clock.likeliest(ways), {"times": " or ".join(readings), "sequence": how}


def _sort(key: Array, files: Array) -> tuple[Array, str]:
    """Sort stably. A file that runs newest first is reversed before, so that its ties are too."""
    order, how = np.arange(len(key)), AS_GIVEN
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(files)) + 1), len(key)]):
        part = key[start:end]
        if part[0] > part[-1] and (part[:-1] >= part[1:]).all():
            order[start:end] = order[start:end][::-1]
            how = "newest first, so reversed"
    key = key[order]
    if (key[:-1] <= key[1:]).all():
        return order, how
    return order[np.argsort(key, kind="stable")], SORTED


def _read_times(column: Texts, options: Options, notes: list[str], *, dated: bool) -> Readings:
    """Every reading that fits the whole column. Unless `dated`, 101201 is never a date."""
    if not (matches(column[:1], _NUMBER).all() and matches(column, _NUMBER).all()):
        return _read_stamps(column, options, notes)
    if dated and matches(column, r"^\d{6,8}$").all():
        with contextlib.suppress(CellError):
            # A spreadsheet drops the leading zero of 01122010.
            padded = pc.replace_substring_regex(column, r"^(\d{7})$", r"0\1")
            return _read_stamps(padded, options, notes)
    if dated and matches(column[:1], _PACKED_TIME).all() and matches(column, _PACKED_TIME).all():
        with contextlib.suppress(CellError):
            spelled = pc.replace_substring_regex(column, _PACKED_TIME, r"\1 \2:\3:\4")
            return _read_stamps(pc.utf8_rtrim(spelled, ":"), options, notes)
    numbers = _read_numbers(column)
    as_times = wall_clock.from_numbers if dated else wall_clock.clock_from_numbers
    return {NUMBERS: Reading(numbers, as_times(numbers))}


def _read_numbers(column: Texts) -> Array:
    """Epoch times in any unit, spreadsheet dates and counters all sort as they are."""
    plain = pc.replace_substring(column, ",", ".")
    try:
        numbers = np.asarray(plain.cast(pa.int64()))
    except pa.ArrowInvalid:
        numbers = np.asarray(plain.cast(pa.float64()))
    if numbers.min() > 20_000 and numbers.max() / 500 > numbers.min():
        problem = f"and {numbers.min()} are times in different units: {_WAY_OUT}"
        raise CellError(column, numbers.argmax(), problem)
    return numbers


def _read_formatted(column: Texts, time_format: str) -> Reading:
    cells, texts = distinct(column)
    times = _parse_all(texts.to_pylist(), lambda text: datetime.strptime(text, time_format))
    if len(times) < len(texts):
        problem = f"does not fit {option('time_format', time_format)}: correct either"
        raise CellError(column, np.argmax(cells == len(times)), problem)
    return _reading(times, cells, 0)


def _read_stamps(column: Texts, options: Options, notes: list[str]) -> Readings:
    cells, texts, past_the_hour = _cut_minutes(column)

    def refuse(at: int, problem: str) -> CellError:
        return CellError(column, np.argmax(cells == at), problem)

    parse = functools.cache(_parse)
    parsed = {
        order: _parse_all(texts, functools.partial(_parse_in_order, order=order, parse=parse))
        for order in ([options.date_order] if options.date_order else DATE_ORDERS)
    }
    best = max(parsed, key=lambda order: len(parsed[order]))
    if (at := len(parsed[best])) < len(texts):
        for order in DATE_ORDERS:
            with contextlib.suppress(ValueError, ArithmeticError):
                _parse_in_order(texts[at], order, parse)
                break
        else:
            raise refuse(at, f"is not a date or time: {_WAY_OUT}")
        raise refuse(at, f"is not {DATE_ORDERS[best]}: correct it or check {option('date_order')}")
    zones = {time.tzname() or "" for time in parsed[best]}
    if unknown := sorted(zone[1:] for zone in zones if zone.startswith(UNKNOWN)):
        parsed = {name: [t.replace(tzinfo=None) for t in times] for name, times in parsed.items()}
        if len(zones) > 1:
            notes.append(
                f"the time zone varies and is not always known ({listed(unknown, 5)}), so times "
                "were compared as written: export them with offsets, such as +01:00"
            )
    for what, lacking in (
        ("date", [time.year == _NO_DATE.year for time in parsed[best]]),
        ("known time zone", [time.tzinfo is None for time in parsed[best]]),
    ):
        if any(lacking) and not all(lacking):
            raise refuse(lacking.index(True), f"has no {what}, unlike other rows: {_WAY_OUT}")
    fitting = [order for order, times in parsed.items() if len(times) == len(texts)]
    if parsed[best][0].year == _NO_DATE.year:
        clocks = _reading(parsed[best], cells, past_the_hour)
        assert clocks.local is not None
        return {TIME_OF_DAY: clocks._replace(local=clocks.local % DAY)}
    names = _plausible({order: _microseconds(parsed[order]) for order in fitting})
    return {name: _reading(parsed[order], cells, past_the_hour) for order, name in names.items()}


def _reading(times: list[datetime], cells: Array, later: Array | int) -> Reading:
    """The reading in which each cell is `later` microseconds after one of the `times`."""
    keys = _microseconds(times)[cells] + later
    if times[0].tzinfo is None:
        return Reading(keys, keys)
    offsets = np.array([(time.utcoffset() or timedelta()).total_seconds() for time in times], int)
    return Reading(keys, keys + offsets[cells] * SECOND, offsets.astype(np.int32)[cells])


def _cut_minutes(column: Texts) -> tuple[Array, list[str], Array]:
    """Each cell's index into the distinct full hours, those hours, and microseconds past them."""
    plain = column
    if not pc.all(pc.match_substring(column, ":")).as_py():
        for pattern, replacement in _CLOCKS_WITHOUT_COLONS.items():
            plain = pc.replace_substring_regex(plain, pattern, replacement)
    parts = pc.extract_regex(plain, _CLOCK)
    if parts.null_count:
        raise CellError(column, np.argmax(parts.is_null()), f"is not a time: {_WAY_OUT}")
    head, minute, second, tail = parts.flatten()
    on_the_hour = pc.binary_join_element_wise(head, tail, pa.scalar(":00", TEXT))
    cells, texts = distinct(pc.if_else(pc.equal(minute, ""), head, on_the_hour))
    seconds = _float(minute) * 60 + _float(second)
    return cells, texts.to_pylist(), np.rint(seconds * 10**6).astype(np.int64)


def _float(digits: Texts) -> Array:
    cells, values = distinct(digits)
    padded = pc.utf8_lpad(pc.replace_substring(values, ",", "."), 1, "0")
    return np.asarray(padded.cast(pa.float64()))[cells]


def _parse_all(texts: list[str], parse: Callable[[str], datetime]) -> list[datetime]:
    """Parse the texts in turn, and stop at the first that fails."""
    times: list[datetime] = []
    with contextlib.suppress(ValueError, ArithmeticError, re.error):
        times += map(parse, texts)
    return times


def _parse_in_order(text: str, order: str, parse: Callable[[str, bool], datetime]) -> datetime:
    """Spell a date of numbers as ISO first: dateutil would swap day and month row by row."""
    if found := _PACKED_DATE.match(text):
        cut = len(found[0]) - 4 if order == "ymd" else 2
        fields = [found[0][:cut], found[0][cut : cut + 2], found[0][cut + 2 :]]
    elif found := _YMD_OR_DMY.search(text):
        fields, order = list(found.groups()), "ymd" if len(found[1]) == 4 else order
    elif re.search(r"[^\W\d]|^\d\d?:|^\d{4}\W\d\d?$", text):
        return parse(text, order == "ymd")
    else:
        raise ValueError(text)
    year, month, day = (int(fields[order.index(letter)]) for letter in "ymd")
    if year < 100:
        year += 1900 if year >= 69 else 2000
    if not 1900 <= year <= 2100:
        raise ValueError(text)
    return parse(text.replace(found[0], f"{year}-{month:02}-{day:02}", 1), False)


def _parse(text: str, year_first: bool) -> datetime:
    with contextlib.suppress(ValueError):
        return datetime.fromisoformat(text)
    plain, zone = split_zone(text[:100])
    time: datetime = parser.parse(plain, default=_NO_DATE, yearfirst=year_first, tzinfos=as_zone)
    if time.year == _NO_DATE.year and not re.match(r"\d\d?:", text):
        raise ValueError(f"{text} has no year")
    return time.replace(tzinfo=zone or time.tzinfo)


def _microseconds(times: list[datetime]) -> Array:
    epoch, unit = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
    return np.array([(time.replace(tzinfo=time.tzinfo or UTC) - epoch) // unit for time in times])


def _plausible(hours: dict[str, Array]) -> dict[str, str]:
    """The date orders to consider, with their descriptions. Those that all agree count as one."""
    first, *others = hours
    if others and all(np.array_equal(hours[first], hours[other]) for other in others):
        return {first: "dates"}
    # Dates like 31/12/10 can nearly always be read year first too, but they then span decades.
    far_fetched = "ymd" in hours and np.ptp(hours["ymd"]) > min(map(np.ptp, hours.values()))
    return {order: DATE_ORDERS[order] for order in hours if order != "ymd" or not far_fetched}
