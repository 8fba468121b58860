"""Which columns of a table say what arrives and what leaves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache

from whenv.core.errors import WhenvError
from whenv.logs.cells import shown
from whenv.logs.columns.names import candidates, find_column, find_columns, plain_name, words_of
from whenv.logs.columns.roles import choose_columns
from whenv.logs.columns.sample import CLOCK, DATE, EPOCH, NUMBER, Places, Sample
from whenv.logs.columns.unused import overlooked
from whenv.logs.flow.options import FlowOptions
from whenv.logs.options import FLOW_ROLES, NONE, Options, option

_IN = re.compile(
    r"in(bound|coming|ward)?|(qty|date|time|gate|check)in|receive?d?|receipts?|arriv\w*|entry"
    r"|entered|purchased?s?|start|stored|ein|\w*eingang|zugang|entradas?|entrees?"
)
_OUT = re.compile(
    r"out(bound|going|ward)?|(qty|date|time|gate|check)out|issued?s?|shipped|depart(ed|ure)s?|left"
    r"|exit|sold|sales|dispatched|end|retrieved|aus|\w*ausgang|abgang|salidas?|sorties?"
)
_TIME_WORD = re.compile("arriv|depart|left|start|end$|time|tick")
_NO_MOVEMENT = re.compile("price|cost|value|rate|balance|stock(?!in|out)|.(id|no|number)$")
_LOT = re.compile(r"(lot|batch|charge|chargen|lote)(id|no|nr|number|nummer|code)?")
_SIZE = re.compile("(box)?size|places|teu")
_ON_HAND = re.compile("stock|onhand|balance|bestand|opening|qty|quantit")
_SMALL = re.compile(r"([1-9]|1[0-6])([.,]0+)?$")


@dataclass(frozen=True)
class FlowReading(FlowOptions):
    """The options of a flow, with the means to find its columns for the readers of formats."""

    def own_roles(self, names: Sequence[str]) -> int:
        return 2 if {"in", "out"} <= set(map(_side, names)) else 0

    def own_columns(self, sample: Sample) -> tuple[Places, list[str]]:
        names = sample.names
        given = {role: name for role, name in self.named_columns.items() if role in FLOW_ROLES}
        own = {role: find_columns(names, role, name) for role, name in given.items()}
        if marks := {
            find_column(names, keyword, column)
            for keyword in ("arrivals", "departures")
            for column in getattr(self, keyword) or ()
        }:
            if len(marks) > 1:
                both = f"{option('arrivals')} and {option('departures')}"
                raise WhenvError(f"{both} name several columns: give values of one column")
            own["direction"] = list(marks)
        elif not (self.picks or self.named_columns.keys() & {"arrived", "inbound", "quantity"}):
            own |= _in_and_out(sample)
        lot_and_size, notes = self._lot_and_size(sample, own)
        own |= lot_and_size
        free = sample.without({at for places in own.values() for at in places})
        plain = {each.name: getattr(self, each.name) for each in fields(Options)}
        plain["order"] = NONE
        if own.keys() & {"arrived", "inbound"}:
            plain["quantity"] = NONE
        if "arrived" in own:
            plain["time"] = NONE
            if self.item == NONE or not (self.item or candidates(free.names, "item")):
                # The readers of formats need an item. `assemble_flow` knows this one for none.
                plain["item"] = own["arrived"][0] + 1
        options = Options(**plain)
        places, more = choose_columns(free, options)
        filtered = [find_column(names, "where", column) for column in self.where or ()]
        used = places | own | ({"where": filtered} if filtered else {})
        return places | own, [*notes, *more, *overlooked(sample, used, options)]

    def _lot_and_size(self, sample: Sample, own: Places) -> tuple[Places, list[str]]:
        found: Places = {}
        notes = []
        for at in sample.unused(own):
            name = plain_name(sample.names[at])
            if self.lot is None and _LOT.fullmatch(name):
                found.setdefault("lot", [at])
            elif self.size is None and _SIZE.fullmatch(name):
                # In a ledger, or with large numbers, it is more likely a shoe's size or a length.
                if "arrived" in own and all(map(_SMALL.match, sample.values(at, None))):
                    found.setdefault("size", [at])
                else:
                    advice = f"if it is the places that a box fills, say so with {option('size')}"
                    notes.append(f"the column {shown(sample.names[at])} was not used: {advice}")
        return found, notes


@dataclass(frozen=True)
class StockReading(Options):
    """Finds the columns of an opening stock: items, their quantities, and perhaps lots."""

    def own_columns(self, sample: Sample) -> tuple[Places, list[str]]:
        places, notes = choose_columns(sample, Options(order=NONE, time=NONE, station=NONE))
        names = {at: plain_name(sample.names[at]) for at in sample.unused(places)}
        lots = [at for at in names if _LOT.fullmatch(names[at])]
        numbers = [at for at in names if at not in lots and sample.mostly(at, NUMBER)]
        counts = [at for at in numbers if _ON_HAND.search(names[at])] or numbers
        if "quantity" not in places and counts[1:]:
            raise WhenvError("cannot tell which column is the stock: call it Quantity")
        found = {"quantity": counts, "lot": lots[:1]}
        return {role: own for role, own in found.items() if own} | places, notes


@lru_cache(maxsize=4096)
def _side(name: str) -> str | None:
    """Whether a column's name speaks of coming "in" or of going "out"."""
    words = [plain_name(word) for word in words_of(name)]
    comes, goes = any(map(_IN.fullmatch, words)), any(map(_OUT.fullmatch, words))
    if comes == goes or _NO_MOVEMENT.search("".join(words)):
        return None
    return "in" if comes else "out"


def _in_and_out(sample: Sample) -> Places:
    """A pair of columns named for in and out: times make a table of stays, and numbers a ledger."""
    sides = {at: side for at in sample.unused({}) if (side := _side(sample.names[at]))}

    def first(side: str, pattern: re.Pattern[str]) -> list[int]:
        fitting = [at for at in sides if sides[at] == side and sample.mostly(at, pattern)]
        empty = [at for at in sides if sides[at] == side and not sample.values(at, 1)]
        return (fitting or (empty if pattern is not CLOCK else []))[:1]

    came, went = first("in", NUMBER), first("out", NUMBER)
    quantities = [at for at in candidates(sample.names, "quantity") if at not in sides]
    if any(re.search(r"[-\u2212(]\d|\d-", cell) for at in quantities[:1] for cell in sample[at]):
        return {}  # A signed quantity tells the directions.
    is_dated = any(sample.mostly(at, DATE) for at in sample.unused({"pair": list(sides)}))
    if came and went and not any(sample.mostly(at, DATE) for at in came + went):
        # Numbers are times if both names say so, or if they are as long as epoch times.
        named = all(_TIME_WORD.search(plain_name(sample.names[at])) for at in came + went)
        if (named and not is_dated) or sample.mostly(came[0], EPOCH):
            return {"arrived": came, "left": went}
        return {"inbound": came, "outbound": went}
    came, went = (first(side, DATE) + first(side, CLOCK) for side in ("in", "out"))
    if not (came and went) or (is_dated and not sample.mostly(came[0], DATE)):
        return {}  # Times of day that share one column of dates must be named with it.
    return {"arrived": came, "left": went}
