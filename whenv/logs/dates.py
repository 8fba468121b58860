"""One date, or one time zone, from its text."""

import contextlib
import re
from datetime import datetime, timedelta

from dateutil import parser

_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/. 年]+(\d\d?)[-/. 月]+(\d{1,4})[.日]?")
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_MONTH_NAME = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])(\d\d?):?(\d\d)?(?:\s*(?:[A-Z]+|\[.*\]|\(.*\)))?")
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2},
    **{"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6},
    **{"PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11},
}


def parse_date(text: str, order: str) -> datetime | None:
    """The date that `text` spells, if its fields can stand in `order`: "dmy", "mdy" or "ymd".

    A leading four-digit year or a month name overrules `order`.
    """
    text = _WEEKDAY.sub("", text)
    with contextlib.suppress(ValueError, ArithmeticError):
        if fields := _THREE_NUMBERS.fullmatch(text):
            return _from_fields(fields.groups(), "ymd" if len(fields[1]) == 4 else order)
        if _SERIAL.fullmatch(text):
            return datetime(1899, 12, 30) + timedelta(days=float(text.replace(",", ".")))
        if text.isdecimal() and len(text) in (6, 7, 8):
            return _from_digits(text, order)
        if _MONTH_NAME.search(text) and len(text) < 50:
            return _from_words(text, order)
    return None


def parse_zone(text: str) -> int | None:
    """The seconds by which a zone is ahead of UTC, if it is an offset or a well-known name."""
    if offset := _OFFSET.fullmatch(text):
        return int(offset[1] + "1") * (int(offset[2]) * 3600 + int(offset[3] or 0) * 60)
    return _ZONE_HOURS[text] * 3600 if text in _ZONE_HOURS else None


def _from_fields(fields: tuple[str, ...], order: str) -> datetime | None:
    # dateutil takes an order only as a hint, and would swap the fields of single rows.
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return datetime(century + int(year), int(month), int(day))


def _from_digits(text: str, order: str) -> datetime | None:
    text = text.zfill(8) if len(text) == 7 else text  # a spreadsheet drops the leading zero
    cut = len(text) - 4 if order == "ymd" else 2
    date = _from_fields((text[:cut], text[cut : cut + 2], text[cut + 2 :]), order)
    return date if date and 1950 <= date.year <= 2100 else None


def _from_words(text: str, order: str) -> datetime | None:
    # dateutil fills in missing fields from a default: a whole date is the same under any.
    first, second = (
        parser.parse(text, default=default, yearfirst=order == "ymd", ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    return first if first == second else None
