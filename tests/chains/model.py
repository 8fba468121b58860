"""The rules once more, in plain Python, for the compiled ones to be compared with."""

import itertools
import math
from collections import deque

import numpy as np

STEPS = ((0, 1), (1, 0), (0, -1), (-1, 0))  # up, right, down, left


def l1(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def swap_cost(chain):
    return sum(l1(a, b) for a, b in itertools.pairwise(chain))


class Warehouse:
    """The boxes of an env's episode, and their history. It reads the floor from its text map."""

    def __init__(self, env):
        self.floor = env.floor
        rows = str(env.floor).splitlines()[::-1]
        self.map = {(x, y): mark for y, row in enumerate(rows) for x, mark in enumerate(row)}
        self.cells = list(self.map)  # In the order of their indices.
        self.slots = {cell for cell in self.cells if self.map[cell] in "oA"}
        self.box_on = {tuple(cell): box for box, cell in enumerate(env.instance.placement.tolist())}
        self.requests = env.instance.requests.tolist()
        self.history = []

    def ends(self):
        """The cell of the wanted box and its access point, or one cell if they are the same."""
        wanted, point = self.requests[len(self.history)]
        origin = next(cell for cell, box in self.box_on.items() if box == wanted)
        return list(dict.fromkeys([origin, self.floor.access[point]]))

    def serve(self):
        self.history.append(self.requests[len(self.history)][0])

    def arrays(self):
        """`grid`, `age` and `heat` of the state view."""
        now, boxes = len(self.history), len(self.box_on)
        grid = np.empty((self.floor.height, self.floor.width), int)
        age, heat = np.full(grid.shape, -1), np.zeros((3, *grid.shape))
        for (x, y), mark in self.map.items():
            grid[y, x] = self.box_on.get((x, y), {".": -2, "#": -3}.get(mark, -1))
        for (x, y), box in self.box_on.items():
            ages = [now - 1 - time for time, served in enumerate(self.history) if served == box]
            age[y, x] = min(ages, default=now + 1 + box)
            for scale, span in enumerate((0.5, 3, 30)):
                heat[scale, y, x] = sum(math.exp(-ago / (span * boxes)) for ago in ages)
        return {"grid": grid, "age": age, "heat": heat}


class Chains(Warehouse):
    def __init__(self, env):
        super().__init__(env)
        self.draft = self.ends()

    def needs_choice(self):
        return len(self.draft) > 1 and self.draft[1] in self.box_on

    def mask(self):
        legal = self.slots - set(self.draft[1:]) if self.needs_choice() else set()
        return [cell in legal for cell in self.cells] + [True]

    def step(self, action):
        """Returns the chain, if this action ends it."""
        if self.needs_choice():
            closes = action == len(self.cells) or not self.mask()[action]
            cell = self.draft[0] if closes else self.cells[action]
            self.draft.append(cell)
            if cell != self.draft[0] and cell in self.box_on:
                return None
        chain = self.draft
        self.box_on |= {end: self.box_on.pop(start) for start, end in itertools.pairwise(chain)}
        self.serve()
        self.draft = self.ends() if len(self.history) < len(self.requests) else None
        return chain


class Moves(Warehouse):
    def is_met(self):
        return len(self.ends()) == 1 and self.slots >= self.box_on.keys()

    def move(self, action):
        """The two cells that an action exchanges, or None if it is illegal."""
        if self.floor.motion == "swap":
            a, b = self.cells[action[0]], self.cells[action[1]]
            legal = {a, b} <= self.slots and self.box_on.get(a) != self.box_on.get(b)
        else:
            a, (dx, dy) = self.cells[action // 4], STEPS[action % 4]
            b = (a[0] + dx, a[1] + dy)
            legal = a in self.box_on and b not in self.box_on and self.map.get(b, "#") != "#"
        return (a, b) if legal else None

    def step(self, action):
        """Returns the cost, whether a request was served, and whether the action was illegal."""
        cost = 0
        if not self.is_met():
            if (move := self.move(action)) is None:
                return 1, False, True
            boxes = [self.box_on.pop(cell, None) for cell in move]
            self.box_on |= {c: b for c, b in zip(move[::-1], boxes, strict=True) if b is not None}
            cost = l1(*move)
        if served := self.is_met():
            self.serve()
        return cost, served, False


def replay(model, box_on, moves):
    """Slide boxes one cell at a time, and fail at any jump or collision. Returns the placement."""
    box_on = dict(box_on)
    for start, end in moves:
        assert l1(start, end) == 1
        assert model.map[end] != "#"
        assert end not in box_on
        box_on[end] = box_on.pop(start)
    return box_on


def shortest_carry(model, start, end):
    """The fewest moves of a lone box: straight out to a corridor, along it, and straight in."""

    def doors(slot):
        for dx, dy in STEPS:
            cell = (slot[0] + dx, slot[1] + dy)
            while model.map.get(cell) == "o":
                cell = (cell[0] + dx, cell[1] + dy)
            if model.map.get(cell) == ".":
                yield cell

    def routes(door):
        steps, queue = {door: 0}, deque([door])
        while queue:
            x, y = queue.popleft()
            for cell in ((x + dx, y + dy) for dx, dy in STEPS):
                if model.map.get(cell) == "." and cell not in steps:
                    steps[cell] = steps[x, y] + 1
                    queue.append(cell)
        return steps

    return min(l1(start, a) + routes(a)[b] + l1(b, end) for a in doors(start) for b in doors(end))
