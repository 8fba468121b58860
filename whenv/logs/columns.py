"""Which column plays which role, by its name."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from itertools import product

from whenv.errors import WhenvError
from whenv.logs.cells import listed, shown
from whenv.logs.options import NONE, ROLES, Options, option


def _joined(*parts: str) -> list[str]:
    """Every name that is one word of each part."""
    return ["".join(words) for words in product(*map(str.split, parts))]


_ID = "id code no number nr num nbr ref reference key"
_GOODS = "item product article material part prod artikel"
_ORDERS = "order salesorder invoice transaction basket delivery shipment picklist receipt cart"
_STATIONS = "station workstation pickstation packstation packingstation accesspoint dock dockdoor"
_WHEN = "timestamp datetime date time at on ts"
_EVENTS = (
    "order ordered invoice creation created create request requested transaction purchase "
    "orderpurchase ordercreation sale sales event pick picked picking posting document "
    "ship shipped shipping shipment delivery"
)
_AMOUNTS = "order ordered pick picked item line unit ship shipped sales requested"

# In order of preference, as `_key` spells them.
_NAMES = {
    "item": [
        "sku",
        *_joined("sku stock", _ID),
        *_joined(_GOODS, f"sku {_ID}"),
        *_joined("material article product item part artikel artikelnummer reference"),
        *_joined("referenceid ref ean gtin upc barcode asin isbn"),
        *_joined(_GOODS, "name description"),
    ],
    "order": [
        *_joined(_ORDERS, _ID),
        *_joined("order salesorder invoice transaction basket auftrag auftragsnummer commande"),
    ],
    "time": [
        *_joined("timestamp datetime dateandtime"),
        *_joined(_EVENTS, _WHEN),
        *_joined("date time dateof", _EVENTS),
        *_joined("date time created ts epoch datum fecha"),
    ],
    "quantity": [
        *_joined("quantity qty"),
        *_joined("quantity qty", f"{_AMOUNTS} sold"),
        *_joined(_AMOUNTS, "quantity qty"),
        *_joined("pcs pieces units qnty menge quantite cantidad"),
    ],
    "station": [
        *_joined(_STATIONS),
        *_joined(f"{_STATIONS} port gate door", f"{_ID} name"),
        *_joined("port gate door"),
    ],
}
_RANKS = {role: {name: names.index(name) for name in names} for role, names in _NAMES.items()}
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names}
_NUMBER_SIGN = re.compile("#|N°|Nº")
_NOISE = re.compile(r"(?<=.)[(\[].*[)\]]|[\W_]")
_LOOKALIKES = {"time": "date|time", "quantity": "qty|quantit", "station": "station|dock"}


@functools.lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """A name without case, accents, punctuation or a unit in brackets."""
    plain = unicodedata.normalize("NFKD", _NUMBER_SIGN.sub("no", name[:80])).casefold()
    return _NOISE.sub("", plain)


def header_score(names: Sequence[str], options: Options) -> int:
    """How many roles these names fill, if they are a header."""
    usual = {_ROLE_OF[key] for key in map(_key, names) if key in _ROLE_OF}
    given = {role for role, name in options.named_columns.items() if _named(names, name)}
    return len(usual | given)


def names_the_item(names: Sequence[str], options: Options) -> bool:
    """Whether one of these is the name of the item column."""
    if options.item is None or str(options.item).isdecimal():
        return _usual(names, "item") is not None
    return bool(_named(names, str(options.item)))


def choose(names: Sequence[str], options: Options) -> dict[str, int]:
    """The index of each role's column. A time of day in a column of its own is the "clock"."""
    given = dict(options.named_columns)
    if "+" in given.get("time", "") and not _named(names, given["time"]):
        given["time"], given["clock"] = given["time"].split("+", 1)
    chosen = {role: _find(names, role, name) for role, name in given.items()}
    for role in ROLES:
        if getattr(options, role) is None:
            free = ["" if at in chosen.values() else name for at, name in enumerate(names)]
            if (found := _usual(free, role)) is not None:
                chosen[role] = _only(names, role, _spelled(free, names[found]))
    if "item" not in chosen:
        raise WhenvError(f"no column of items among {listed(names)}: name it with {option('item')}")
    if options.time is None and "time" in chosen:
        chosen |= _date_and_clock(names, chosen["time"])
    return {role: chosen[role] for role in (*ROLES, "clock") if role in chosen}


def overlooked(names: Sequence[str], chosen: dict[str, int], options: Options) -> list[str]:
    """Notes on columns that may have been meant for a role that none plays."""
    return [
        f"the column {shown(name)} was not used: if it is the {role}, say so with {option(role)}"
        for role, pattern in _LOOKALIKES.items()
        if role not in chosen and getattr(options, role) != NONE
        for name in names
        if re.search(pattern, _key(name))
    ]


def _usual(names: Sequence[str], role: str) -> int | None:
    ranks = _RANKS[role]
    found = [(ranks[key], at) for at, key in enumerate(map(_key, names)) if key in ranks]
    return min(found)[1] if found else None


def _spelled(names: Sequence[str], wanted: str) -> list[int]:
    return [at for at, name in enumerate(names) if name == wanted]


def _named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that the user may mean. A number names none: data rows are full of them."""
    if not wanted or wanted.isdecimal():
        return []
    key = _key(wanted)
    return _spelled(names, wanted) or [
        at for at, name in enumerate(names) if key and _key(name) == key
    ]


def _find(names: Sequence[str], role: str, wanted: str) -> int:
    if found := _named(names, wanted) or _spelled(names, wanted):
        return _only(names, role, found)
    if wanted in [str(number) for number in range(1, len(names) + 1)]:
        return int(wanted) - 1
    raise WhenvError(f"no column {shown(wanted)} for {_option(role)}: choose from {listed(names)}")


def _only(names: Sequence[str], role: str, found: list[int]) -> int:
    if len(found) > 1:
        raise WhenvError(
            f"columns {found[0] + 1} and {found[1] + 1} are both called {shown(names[found[0]])}: "
            f"give the number of the right one to {_option(role)}"
        )
    return found[0]


def _option(role: str) -> str:
    return option("time" if role == "clock" else role)


def _date_and_clock(names: Sequence[str], time: int) -> dict[str, int]:
    """Pair "Order date" with "Order time" or "Time", and "Pick time" with "Date"."""
    keys = [_key(name) for name in names]
    key = keys[time]
    pairs = [("datum", "uhrzeit"), ("datum", "zeit"), ("fecha", "hora"), ("date", "heure")]
    if key.endswith("date") or key.startswith("date"):
        pairs += [(key, key.replace("date", "time")), (key, "time")]
    elif key.endswith("time"):
        pairs += [(key.replace("time", "date"), key), ("date", key)]
    for date, clock in pairs:
        if key in (date, clock) and date in keys and clock in keys and "datetime" not in key:
            return {"time": keys.index(date), "clock": keys.index(clock)}
    return {}
