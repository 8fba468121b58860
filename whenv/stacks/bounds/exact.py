"""`optimum`: an A* search over the stacks' contents, for tiny instances."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.stacks.bounds.problem import checked_problem
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import SIZE, StackInstance
from whenv.stacks.rules.state import ARRIVAL, Tables

MAX_STACKS, MAX_BOXES, MAX_REQUESTS = 12, 24, 1000
MAX_ESTIMATE = 10**6
"""The most states that `_check_size` may expect."""
MAX_STATES = 10**6
"""The search gives up when it has met so many, in spite of the estimate."""

Layout = tuple[tuple[int, ...], ...]
"""For each stack its boxes' lots, back first. Other boxes on hand are in the overflow."""
Node = tuple[int, int, Layout]
"""The open request, the stack that is being dug into or NONE, and the layout."""

_WAY_OUT = "use fewer, such as 6 boxes in 3 stacks and 30 requests, or use whenv.lower_bound"


def optimum(
    floor: StackFloor,
    stock: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None,
    *,
    lift: float,
    travel: float,
) -> float:
    """The least total cost of any legal actions, on a tiny instance of stacks.

    `whenv.optimum` describes the arguments.
    """
    tables, instance = checked_problem(floor, stock, requests, lots, lift, travel)
    for count, limit, what in (
        (len(tables.capacity), MAX_STACKS, "stacks"),
        (len(instance.requests), MAX_REQUESTS, "requests"),
    ):
        if count > limit:
            raise _too_large(f"{count:,} {what}, and the limit is {limit:,}")
    search = _Search(tables, instance)
    _check_size(search)
    return search.least_cost()


class _Search:
    """The rules on tuples, which can be hashed and need no undoing."""

    def __init__(self, tables: Tables, instance: StackInstance) -> None:
        self.tables, self.requests = tables, instance.requests.tolist()
        self.capacity, self.depth = tables.capacity.tolist(), tables.depth.tolist()
        self.ways, self.sizes = tables.ways.tolist(), instance.lots[:, SIZE].tolist()
        self.way_out = tables.ways[np.flatnonzero(tables.gates[:, 1])].min(axis=0).tolist()
        self.start: Layout = tuple(tuple(row[row != NONE].tolist()) for row in instance.stock)
        # [time] -> the boxes on hand before that request, by lot.
        self.on_hand = [Counter(lot for boxes in self.start for lot in boxes)]
        for lot, _, direction in self.requests:
            if (boxes := self.on_hand[-1].total() + max(direction, 0)) > MAX_BOXES:
                raise _too_large(f"{boxes:,} boxes at a time or more, and the limit is {MAX_BOXES}")
            self.on_hand.append(self.on_hand[-1] - Counter({lot: -direction}))
        # [time] -> by lot, its next departure, and the next that leaves none of it on hand.
        self.wanted: list[dict[int, int]] = [{}]
        self.runs_out: list[dict[int, int]] = [{}]
        for time, (lot, _, direction) in reversed(list(enumerate(self.requests))):
            leaves = {} if direction == ARRIVAL else {lot: time}
            self.wanted.insert(0, self.wanted[0] | leaves)
            self.runs_out.insert(
                0, self.runs_out[0] | ({} if self.on_hand[time + 1][lot] else leaves)
            )

    def least_cost(self) -> float:
        first: Node = (0, NONE, self.start)
        costs, queue = {first: 0.0}, [(0.0, -0.0, first)]
        while len(costs) <= MAX_STATES:
            _, negated, node = heapq.heappop(queue)  # Among equals, the one that has got furthest.
            if node[0] == len(self.requests):
                return -negated
            if -negated > costs[node]:
                continue
            for price, after in self.steps(node):
                if (cost := price - negated) < costs.get(after, math.inf):
                    costs[after] = cost
                    heapq.heappush(queue, (cost + self._to_come(after[0], after[2]), -cost, after))
        raise _too_large(f"over {MAX_STATES:,} states to search")

    def _to_come(self, time: int, layout: Layout) -> float:
        """A cost that is certain: the moves, and the way out of each box whose lot runs out."""
        moves, distance = len(self.requests) - time + self.forced(time, layout), 0
        for stack, boxes in enumerate(layout if self.tables.travel else ()):
            place = 0
            for lot in boxes:
                if lot in self.runs_out[time]:
                    distance += self.way_out[stack] + self.depth[stack][place]
                place += self.sizes[lot]
        return self.tables.lift * moves + self.tables.travel * distance

    def forced(self, time: int, layout: Layout) -> int:
        """How many boxes stand before a lot that runs out before their own is next wanted."""
        wanted, runs_out, never, count = self.wanted[time], self.runs_out[time], MAX_REQUESTS, 0
        for boxes in layout:
            deadline = never
            for lot in boxes:
                count += wanted.get(lot, never) > deadline
                deadline = min(deadline, runs_out.get(lot, never))
        return count

    def steps(self, node: Node) -> Iterator[tuple[float, Node]]:
        """Each legal way to go on, with its cost."""
        time, source, layout = node
        lot, dock, direction = self.requests[time]
        if direction == ARRIVAL:
            for cost, after in self._puts(layout, lot, dock, 0, NONE):
                yield cost, (time + 1, NONE, after)
        elif source == NONE:
            holders = [stack for stack, boxes in enumerate(layout) if lot in boxes]
            yield from ((0.0, (time, stack, layout)) for stack in holders)
            if not holders:
                yield self.tables.overflow, (time + 1, NONE, layout)
        else:
            behind, front = layout[source][:-1], layout[source][-1]
            lifted, depth = _changed(layout, source, behind), self.depth[source][self._used(behind)]
            if front == lot:
                yield self._price(depth + self.ways[dock][source]), (time + 1, NONE, lifted)
            else:
                for cost, after in self._puts(
                    lifted, front, self.tables.door[source], depth, source
                ):
                    yield cost, (time, source, after)

    def _puts(
        self, layout: Layout, lot: int, origin: int, come: int, source: int
    ) -> list[tuple[float, Layout]]:
        """Where a box can go that has `come` so far to reach `origin`."""
        puts = [
            (
                self._price(come + self.ways[origin][stack] + self.depth[stack][used]),
                _changed(layout, stack, (*boxes, lot)),
            )
            for stack, boxes in enumerate(layout)
            if stack != source
            and (used := self._used(boxes)) + self.sizes[lot] <= self.capacity[stack]
        ]
        return puts or [(self.tables.overflow, layout)]

    def _used(self, boxes: tuple[int, ...]) -> int:
        return int(sum(self.sizes[lot] for lot in boxes))

    def _price(self, distance: int) -> float:
        return self.tables.lift + self.tables.travel * distance


def _changed(layout: Layout, stack: int, boxes: tuple[int, ...]) -> Layout:
    return (*layout[:stack], boxes, *layout[stack + 1 :])


def _check_size(search: _Search) -> None:
    """Estimate the states by the layouts that there are, and by the choices that lead to them."""
    stacks, layouts = len(search.capacity), 0
    choices = max(1, stacks - 1) ** search.forced(0, search.start)
    for (lot, _, direction), on_hand in zip(search.requests, search.on_hand[1:], strict=True):
        choices *= stacks if direction == ARRIVAL else min(stacks, on_hand[lot] + 1)
        boxes = on_hand.total()
        orders = math.factorial(boxes) // math.prod(map(math.factorial, on_hand.values()))
        layouts += orders * math.comb(boxes + stacks - 1, boxes)
    if min(layouts, choices) > MAX_ESTIMATE:
        raise _too_large(f"more than {MAX_ESTIMATE:,} ways to place its boxes")


def _too_large(what: str) -> WhenvError:
    return WhenvError(f"the instance is too large for the exact optimum. It has {what}: {_WAY_OUT}")
