"""WEPAStacks and CrossStacks, the two real flows that come with slapstack (MIT licence).

A use case is a folder with a layout, a list of orders and an opening stock. An order is a list:
"delivery" or "retrieval", the item, the time, the dock counted from 1, and more. For a delivery
that is its production batch or, in a list of seven, the dock that it will leave by.
"""

import heapq
import importlib.util
import json
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import MissingFileError, WhenvError
from whenv.core.limits import MAX_LOG_BYTES, MAX_REQUESTS
from whenv.core.types import Array
from whenv.logs.flow.flow import Flow
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.rules.state import ARRIVAL, DEPARTURE

USE_CASES = {"wepa": "wepastacks", "crossdock": "crossstacks"}
_LAYOUT, _ORDERS, _STOCK = "1_layout.csv", "2_orders.json", "3_initial_fill_lvl.json"
_ANNOUNCING = 7  # The length of a delivery that names its way out.


def is_use_case(path: Path) -> bool:
    return all((path / name).is_file() for name in (_LAYOUT, _ORDERS))


@cache
def read_use_case(name: str) -> tuple[Flow, StackFloor]:
    """One of `USE_CASES`, from an installed slapstack, which is not imported."""
    spec = importlib.util.find_spec("slapstack")
    for package in (spec and spec.submodule_search_locations) or ():
        if is_use_case(folder := Path(package, "use_cases", USE_CASES[name])):
            return read_folder(folder)
    raise MissingFileError(
        f"the workload {name!r} is read from slapstack, which is not installed: run "
        f"`pip install --no-deps slapstack==0.1.1`, or give its folder {USE_CASES[name]}"
    )


def read_folder(folder: Path) -> tuple[Flow, StackFloor]:
    """A cross dock, whose deliveries announce their way out, has 1 level and no opening stock.

    Any other use case has 3 levels.
    """
    name = next((ours for ours, its in USE_CASES.items() if its == folder.name), folder.name)
    try:
        orders = _read_json(folder / _ORDERS)
        crosses = any(len(order) == _ANNOUNCING for order in orders)
        floor = StackFloor(folder / _LAYOUT, levels=1 if crosses else 3)
        stock = {} if crosses or not (folder / _STOCK).exists() else _read_json(folder / _STOCK)
        return _flow(name, floor, orders, stock, crosses), floor
    except WhenvError:
        raise
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise WhenvError(
            f"{folder} is not a use case as slapstack 0.1.1 writes them "
            f"({type(error).__name__}: {error}): copy it from there again"
        ) from None


def _read_json(path: Path) -> Any:
    if path.stat().st_size > MAX_LOG_BYTES:
        raise WhenvError(f"{path} is over {MAX_LOG_BYTES // 2**30} GiB: use a part of it")
    return json.loads(path.read_bytes())


def _flow(
    name: str, floor: StackFloor, orders: list[Any], stock: dict[str, int], crosses: bool
) -> Flow:
    """A retrieval takes its item's oldest lot. The opening stock has one lot for each item."""
    ins = dict(enumerate(_reading_order(floor, floor.in_docks), 1))
    # A cross dock numbers its ways out on from its ways in.
    outs = dict(enumerate(_reading_order(floor, floor.out_docks), 1 + crosses * len(ins)))
    if sum(stock.values()) > MAX_REQUESTS:
        raise WhenvError(f"{name} opens with over {MAX_REQUESTS:,} boxes: use a smaller stock")
    items = {int(item): number for number, item in enumerate(stock)}
    lots = [(item, 1, NONE, NONE) for item in items.values()]
    boxes = list(stock.values())  # [lot] -> on hand
    opening = np.repeat(np.arange(len(boxes), dtype=np.int32), boxes)
    on_hand = defaultdict(list, {item: [item] for item in items.values() if boxes[item]})
    batches: dict[tuple[int, int], int] = {}
    requests: list[int] = []

    for number, (kind, label, _, dock, detail, *_) in enumerate(orders):
        item = items.setdefault(label, len(items))
        if kind == "delivery":
            lot = batches.setdefault((item, number if crosses else detail), len(lots))
            if lot == len(lots):
                lots.append((item, 1, NONE, outs[detail] if crosses else NONE))
                boxes.append(0)
            if boxes[lot] == 0:
                heapq.heappush(on_hand[item], lot)
            boxes[lot] += 1
            requests += lot, ins[dock], ARRIVAL
        elif on_hand[item]:
            lot = on_hand[item][0]
            boxes[lot] -= 1
            if boxes[lot] == 0:
                heapq.heappop(on_hand[item])
            requests += lot, outs[dock], DEPARTURE
        else:
            raise WhenvError(
                f"order {number} of {name} takes a box of item {label}, but none is there: a box "
                f"cannot leave before it arrives. Add it to {_STOCK}"
            )
    rows, table = np.array(requests, np.int32).reshape(-1, 3), np.array(lots, np.int32)
    for array in (rows, table, opening):
        array.flags.writeable = False
    return Flow(rows, table, opening, tuple(map(str, items)), name)


def _reading_order(floor: StackFloor, docks: Array) -> list[int]:
    """Each dock's rank among `docks`, in slapstack's order: from the top row down."""
    cells = [floor.docks[dock] for dock in docks]
    return sorted(range(len(cells)), key=lambda rank: (-cells[rank][1], cells[rank][0]))
