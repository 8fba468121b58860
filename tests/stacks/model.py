"""The rules of stacks in plain Python, for the kernels to be compared with.

It takes only the cells from the floor, and works out every distance and cost for itself.
"""

from collections import Counter, deque
from itertools import permutations

STORE, TAKE, RELOCATE = range(3)


class Model:
    def __init__(self, floor, stock, requests, lots, lift=10, travel=1):
        self.floor, self.lift, self.travel = floor, lift, travel
        self.stock, self.requests = [list(each) for each in stock], [tuple(r) for r in requests]
        self.sizes = [lot[1] for lot in lots]
        self.overflow, self.served, self.source = Counter(), 0, None
        self.relocations = self.overflows = 0
        self.last = len(stock)
        self.capacity = [len(cells) * floor.levels for cells in floor.stacks]
        rows = str(floor).splitlines()[::-1]
        self.road = {(x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c in ".IOA"}
        stacks = range(self.last)
        longest = max(
            [self.to_dock(stack, 0, dock) for stack in stacks for dock in range(len(floor.docks))]
            + [self.between(a, 0, b, 0) for a, b in permutations(stacks, 2)]
        )
        self.overflow_cost = 2 * self.price(longest)

    def way(self, a, b):
        if self.floor.reach == "top":
            return abs(a[0] - b[0]) + abs(a[1] - b[1])
        steps, queue = {a: 0}, deque([a])
        while b not in steps:
            x, y = cell = queue.popleft()
            for beside in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                if beside in self.road and beside not in steps:
                    steps[beside] = steps[cell] + 1
                    queue.append(beside)
        return steps[b]

    def depth(self, stack, place):
        if self.floor.reach == "top":
            return self.floor.levels - 1 - place
        (x, y), door = self.floor.stacks[stack][place // self.floor.levels], self.floor.doors[stack]
        return abs(x - door[0]) + abs(y - door[1])

    def to_dock(self, stack, place, dock):
        return self.depth(stack, place) + self.way(self.floor.doors[stack], self.floor.docks[dock])

    def between(self, a, place_a, b, place_b):
        way = self.way(self.floor.doors[a], self.floor.doors[b])
        return self.depth(a, place_a) + way + self.depth(b, place_b)

    def price(self, distance):
        return self.lift + self.travel * distance

    def height(self, stack, boxes=None):
        return sum(self.sizes[lot] for lot in self.stock[stack][:boxes])

    @property
    def choice(self):
        if self.source is not None:
            return RELOCATE
        return STORE if self.requests[self.served][2] == 1 else TAKE

    def legal(self):
        lot = self.requests[self.served][0]
        if self.choice == TAKE:
            stacks = [stack for stack in range(self.last) if lot in self.stock[stack]]
        else:
            size = self.sizes[lot if self.choice == STORE else self.stock[self.source][-1]]
            stacks = [
                stack
                for stack in range(self.last)
                if stack != self.source and self.height(stack) + size <= self.capacity[stack]
            ]
        return stacks or [self.last]

    def nearest(self):
        lot, dock, _ = self.requests[self.served]

        def rank(stack):
            if self.choice == STORE:
                return self.to_dock(stack, self.height(stack), dock)
            if self.choice == RELOCATE:
                return self.between(self.source, 0, stack, self.height(stack))
            in_the_way = self.stock[stack][::-1].index(lot)
            position = len(self.stock[stack]) - 1 - in_the_way
            covers = set(self.stock[stack][:position]) - {lot}
            return in_the_way, not covers, self.to_dock(stack, self.height(stack, position), dock)

        legal = self.legal()
        return legal[0] if len(legal) == 1 else min(legal, key=rank)

    def step(self, stack):
        """The cost of a legal action."""
        (lot, dock, _), choice, cost = self.requests[self.served], self.choice, 0
        if choice == TAKE and stack == self.last:
            assert self.overflow[lot] > 0
            self.overflow[lot] -= 1
            self.served += 1
            return self.overflow_cost
        if choice == TAKE:
            self.source = stack
        else:
            cost = self.put(lot if choice == STORE else self.stock[self.source].pop(), stack, dock)
        if choice == STORE:
            self.served += 1
        elif self.stock[self.source][-1] == lot:
            self.stock[self.source].pop()
            cost += self.price(self.to_dock(self.source, self.height(self.source), dock))
            self.source = None
            self.served += 1
        return cost

    def put(self, lot, stack, dock):
        self.relocations += self.source is not None
        if stack == self.last:
            self.overflow[lot] += 1
            self.overflows += 1
            return self.overflow_cost
        place = self.height(stack)
        self.stock[stack].append(lot)
        if self.source is None:
            return self.price(self.to_dock(stack, place, dock))
        return self.price(self.between(self.source, self.height(self.source), stack, place))
