"""Time zones, as offsets or by name. dateutil would read UTC+1 as -01:00, and ignore MESZ."""

import functools
import re
import zoneinfo
from datetime import timedelta, timezone, tzinfo

from dateutil.parser import parserinfo

UNKNOWN = "?"  # Starts the name of a zone whose offset is not known.

_NAMES = """HST-10 AKST-9 PST-8 AKDT-8 MST-7 PDT-7 CST-6 MDT-6 EST-5 CDT-5 EDT-4 UTC+0 GMT+0 UT+0
    Z+0 WET+0 WEZ+0 CET+1 MEZ+1 MET+1 BST+1 WEST+1 WESZ+1 CEST+2 MESZ+2 MEST+2 EET+2 OEZ+2 SAST+2
    EEST+3 OESZ+3 MSK+3 HKT+8 SGT+8 AWST+8 JST+9 KST+9 ACST+9.5 AEST+10 ACDT+10.5 AEDT+11 NZST+12
    NZDT+13"""
_HOURS = {name: float(hours) for name, hours in re.findall(r"([A-Z]+)(\S+)", _NAMES)}
_CLOCK = re.compile(r"\d:\d\d(\s*[AP]\.?M\b\.?)?(\s*Uhr)?", re.IGNORECASE)
_OFFSET = re.compile(
    r"""(?: (?:^|[\s(\[]) [^\W\d]{1,5} \s? (?=[-+\u2212\u2013]\s?\d) | (?:^|[\s(\[]) (?=\S\d) )
    (?P<sign>[-+\u2212\u2013]) \s? (?P<hours>\d\d?) (?::?(?P<minutes>[0-5]\d))?
    (?![\d:]|[-/.]\w) (?: \D*$ | [)\]]? ) # Words after it only name the zone again.
    """,
    re.VERBOSE,
)
_NAME = re.compile(
    r"""[(\[] (.*) [)\]]
    | \b ( [A-Z][a-z]+/[A-Z][\w/+-]* | (?:[A-Z][a-z.]+\ )+ (?:Time|\w*[Zz]eit)
    | [A-Z]{1,5}\b | [\u0410-\u042f]{3,5}\b | utc | gmt | z\b )""",
    re.VERBOSE,
)
_NOISE = re.compile(rf"(?<![A-Z])({'|'.join(_HOURS)}) ?(?=[-+]\d)|[(\[].*[)\]]$")
_WORDS = parserinfo()


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """A time without the zone that follows its clock, and that zone. An offset beats a name."""
    if not (clock := _CLOCK.search(text)):
        return _NOISE.sub("", text), None
    head, tail = text[: clock.end()].removesuffix("Uhr"), text[clock.end() :]
    zone: tzinfo | None = None
    if offset := _OFFSET.search(tail):
        ahead = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
        zone = timezone(ahead if offset["sign"] == "+" else -ahead)
        tail = tail.replace(offset[0], " ", 1)
    for found in _NAME.finditer(tail):
        name = found[1] or found[2] or ""
        is_date = (_WORDS.month(name), _WORDS.weekday(name), _WORDS.ampm(name)) != (None,) * 3
        zone = zone or (None if is_date else as_zone(name))
        if not (is_date and found[2]):
            tail = tail.replace(found[0], " ", 1)
    return head + tail, zone


@functools.lru_cache(maxsize=256)
def as_zone(name: str | None, seconds: int | None = None) -> tzinfo | None:
    """The zone with this offset, else with this name, whatever the machine's own zone is."""
    if seconds is not None:
        return timezone(timedelta(seconds=seconds))
    if not name:
        return None
    if name.upper() in _HOURS:
        return timezone(timedelta(hours=_HOURS[name.upper()]))
    if "/" in name and name in _places():
        return zoneinfo.ZoneInfo(name)
    return timezone(timedelta(), UNKNOWN + name)


_places = functools.cache(zoneinfo.available_timezones)
