"""The names that columns go by."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from itertools import product

from whenv.logs.options import Options

_NUMBER_SIGN = re.compile("#|N°|Nº")
_NOISE = re.compile(r"(?<=.)[(\[].*[)\]]|[\W_]")


@functools.lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A name without case, accents, punctuation or a unit in brackets."""
    plain = unicodedata.normalize("NFKD", _NUMBER_SIGN.sub("no", name[:80])).casefold()
    return _NOISE.sub("", plain)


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
_GERMAN_ORDERS = "auftrags auftr bestell beleg rechnungs liefer lieferschein"

# Both tables are in order of preference, and spelled as `plain_name` spells them.
_USUAL = {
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
# These rank below the usual names, and count only if the cells agree: "Data" may be no date.
_LIKELY = {
    "item": [
        *_joined("lineitem variant seller merchant", "sku"),
        *_joined("art mat material produkt teile sach itm", "nr no nummer"),
        *_joined("code ref cod codigo codice", "article produit articulo producto articolo"),
        *_joined("produit articulo producto articolo prodotto produto produkt"),
        *_joined("skus items products articles materials parts lineitemname"),
    ],
    "order": [
        *_joined(_GERMAN_ORDERS, "nr nummer"),
        *_joined("no num numero", "commande pedido ordine"),
        *_joined("ordernummer bestellung pedido ordine"),
    ],
    "time": [
        *_joined("entry movement", "date"),
        *_joined(f"buchungs buch {_GERMAN_ORDERS} erfassungs", "datum dat"),
        *_joined("zeitstempel datecommande fechapedido dataordine data"),
    ],
    "quantity": [
        *_joined("quantity qty", "inunitofentry inunofentry inune"),
        *_joined("mengeinerfassme"),
        *_joined("lineitemquantity anzahl stuck stk aantal antal qte quantita quantidade"),
    ],
}
# In Shopify's exports, which have these columns, "Name" is the order's number.
_SHOPIFY = {"lineitemsku", "lineitemname", "lineitemquantity"}
_RANKS = {
    name: (role, rank)
    for role, names in _USUAL.items()
    for rank, name in reversed(list(enumerate([*names, *_LIKELY.get(role, [])])))
}
_WEIGHTS = {name: 1 if rank < len(_USUAL[role]) else 0.4 for name, (role, rank) in _RANKS.items()}


def role_of(name: str) -> str | None:
    return _RANKS.get(plain_name(name), (None,))[0]


def is_usual(name: str) -> bool:
    """Whether a name is enough to give a column its role."""
    return _WEIGHTS.get(plain_name(name)) == 1


def candidates(names: Sequence[str], role: str) -> list[int]:
    """The columns whose names suit a role, the best first."""
    found = [at for at, name in enumerate(names) if role_of(name) == role]
    found.sort(key=lambda at: _RANKS[plain_name(names[at])])
    if role == "order" and not _SHOPIFY.isdisjoint(map(plain_name, names)):
        found = sorted(
            columns_named(names, "Name") + found,
            key=lambda at: "order" not in plain_name(names[at]),
        )
    return found


def header_score(names: Sequence[str], options: Options) -> float:
    """How many roles these names fill, if they are a header. A less usual name counts as 0.4."""
    known = _RANKS.keys() & map(plain_name, names)
    if not known and not options.named_columns:
        return 0
    weights = {_RANKS[name][0]: _WEIGHTS[name] for name in sorted(known, key=_WEIGHTS.__getitem__)}
    given = {role: 1 for role, name in options.named_columns.items() if _has(names, name)}
    return sum((weights | given).values())


def names_the_item(names: Sequence[str], options: Options) -> bool:
    """Whether one of these is the name of the item column."""
    if options.item is None or is_column_number(options.item):
        return bool(candidates(names, "item"))
    return _has(names, str(options.item))


def is_column_number(column: str | int) -> bool:
    """Whether the user gave a column, or several, by number."""
    return str(column).replace("+", "").isdecimal()


def columns_named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of this name, exactly or loosely. Never a number, or data would be a header."""
    if not wanted or is_column_number(wanted):
        return []
    plain = plain_name(wanted)
    return columns_spelled(names, wanted) or [
        at for at, name in enumerate(names) if plain and plain_name(name) == plain
    ]


def columns_spelled(names: Sequence[str], wanted: str) -> list[int]:
    return [at for at, name in enumerate(names) if name == wanted]


def _has(names: Sequence[str], wanted: str) -> bool:
    return any(columns_named(names, part) for part in {wanted, *wanted.split("+")})
