"""The names that columns go by."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from itertools import product

from whenv.core.errors import WhenvError
from whenv.logs.cells import listed, shown
from whenv.logs.options import Options, option

_NUMBER_SIGN = re.compile("#|N°|Nº")
_NOISE = re.compile(r"(?<=.)[(\[].*[)\]]|[\W_]")


@functools.lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A name without case, accents, punctuation or a unit in brackets."""
    plain = unicodedata.normalize("NFKD", _NUMBER_SIGN.sub("no", name[:80])).casefold()
    return _NOISE.sub("", plain)


def words_of(name: str) -> list[str]:
    """The words in a name such as "qty_in" or "GateOut"."""
    return re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", name[:80])


def _expand(groups: str) -> list[str]:
    """The names in groups parted by ";". The group "a b + x y" stands for ax, ay, bx and by."""
    parts = [map(str.split, group.split("+")) for group in groups.split(";")]
    return ["".join(words) for group in parts for words in product(*group)]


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
    "item": f"""sku; sku stock + {_ID}; {_GOODS} + sku {_ID};
        material article product item part artikel artikelnummer reference referenceid ref;
        ean gtin upc barcode asin isbn; {_GOODS} + name description""",
    "order": f"""{_ORDERS} + {_ID};
        order salesorder invoice transaction basket auftrag auftragsnummer commande""",
    "time": f"""timestamp datetime dateandtime; {_EVENTS} + {_WHEN}; date time dateof + {_EVENTS};
        date time created ts epoch datum fecha""",
    "quantity": f"""quantity qty; quantity qty + {_AMOUNTS} sold; {_AMOUNTS} + quantity qty;
        pcs pieces units qnty menge quantite cantidad""",
    "station": f"{_STATIONS}; {_STATIONS} port gate door + {_ID} name; port gate door",
}
# These rank below the usual names, and count only if the cells agree: "Data" may be no date.
_LIKELY = {
    "item": """lineitem variant seller merchant + sku;
        art mat material produkt teile sach itm + nr no nummer;
        code ref cod codigo codice + article produit articulo producto articolo;
        produit articulo producto articolo prodotto produto produkt;
        skus items products articles materials parts lineitemname""",
    "order": f"""{_GERMAN_ORDERS} + nr nummer; no num numero + commande pedido ordine;
        ordernummer bestellung pedido ordine""",
    "time": f"""entry movement + date; buchungs buch {_GERMAN_ORDERS} erfassungs + datum dat;
        zeitstempel datecommande fechapedido dataordine data""",
    "quantity": """quantity qty + inunitofentry inunofentry inune; mengeinerfassme;
        lineitemquantity anzahl stuck stk aantal antal qte quantita quantidade""",
}
# In Shopify's exports, which have these columns, "Name" is the order's number.
_SHOPIFY = {"lineitemsku", "lineitemname", "lineitemquantity"}
_RANKS = {
    name: (role, rank)
    for role, names in _USUAL.items()
    for rank, name in reversed(list(enumerate(_expand(f"{names}; {_LIKELY.get(role, '')}"))))
}
_USUAL_NAMES = set(_expand(";".join(_USUAL.values())))


def role_of(name: str) -> str | None:
    return _RANKS.get(plain_name(name), (None,))[0]


def is_usual(name: str) -> bool:
    """Whether a name is enough to give a column its role."""
    return plain_name(name) in _USUAL_NAMES


def candidates(names: Sequence[str], role: str) -> list[int]:
    """The columns whose names suit a role, the best first."""
    found = [at for at, name in enumerate(names) if role_of(name) == role]
    found.sort(key=lambda at: _RANKS[plain_name(names[at])])
    if role == "order" and not _SHOPIFY.isdisjoint(map(plain_name, names)):
        found = columns_named(names, "Name") + found
        found.sort(key=lambda at: "order" not in plain_name(names[at]))
    return found


def header_score(names: Sequence[str], options: Options) -> float:
    """How many roles these names fill, if they are a header. A less usual name counts as 0.4."""
    known = _RANKS.keys() & map(plain_name, names)
    if not known and not options.named_columns:
        return options.own_roles(names)
    weights = {_RANKS[name][0]: 0.4 for name in known}
    weights |= {_RANKS[name][0]: 1 for name in known & _USUAL_NAMES}
    given = {role: 1 for role, name in options.named_columns.items() if _has(names, name)}
    return sum((weights | given).values()) + options.own_roles(names)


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
    loosely = [at for at, name in enumerate(names) if plain_name(name) == plain_name(wanted) != ""]
    return _spelled(names, wanted) or loosely


def _spelled(names: Sequence[str], wanted: str) -> list[int]:
    return [at for at, name in enumerate(names) if name == wanted]


def _has(names: Sequence[str], wanted: str) -> bool:
    return any(columns_named(names, part) for part in {wanted, *wanted.split("+")})


def find_columns(names: Sequence[str], role: str, wanted: str) -> list[int]:
    """The column that the user named, or the several that "A+B" names."""
    parts = [part.strip() for part in wanted.split("+", 1 if role == "time" else -1)]
    whole = [names[at] for at in columns_named(names, wanted)]
    is_one = whole and ("+" in whole[0] or not all(columns_named(names, part) for part in parts))
    if is_one or not parts[1:] or role == "quantity":
        return [find_column(names, role, wanted)]
    return [find_column(names, role, part) for part in parts]


def find_column(names: Sequence[str], keyword: str, wanted: str) -> int:
    """The column that the user gave to an option, by name or by number."""
    if found := columns_named(names, wanted) or _spelled(names, wanted):
        return only(names, keyword, found)
    if wanted in [str(number) for number in range(1, len(names) + 1)]:
        return int(wanted) - 1
    choices = listed(names)
    raise WhenvError(f"no column {shown(wanted)} for {option(keyword)}: choose from {choices}")


def only(names: Sequence[str], keyword: str, found: list[int]) -> int:
    """The one column that was found. Two of one name are an error."""
    if len(found) > 1:
        raise WhenvError(
            f"columns {found[0] + 1} and {found[1] + 1} are both called {shown(names[found[0]])}: "
            f"give the number of the right one to {option(keyword)}"
        )
    return found[0]
