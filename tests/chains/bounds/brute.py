"""Plain, slow answers to what the bounds compute, and small instances to ask about."""

import heapq
import itertools

import gymnasium as gym
import numpy as np

import whenv
from whenv.chains.floor import chain_floor
from whenv.chains.rules.links import chain_cost, slide_plan
from whenv.chains.rules.slide import take_out


def l1(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def random_instance(rng, floor, boxes, requests):
    placement = [floor.slots[slot] for slot in rng.permutation(len(floor.slots))[:boxes]]
    return placement, rng.integers((boxes, len(floor.access)), size=(requests, 2)).tolist()


def random_map(rng, motion, size, slots, points, walls=0):
    """A usable floor with its slots, access points and walls anywhere."""
    symbols = list(("A" * points + "o" * (slots - points) + "#" * walls).ljust(np.prod(size), "."))
    while True:
        rows = rng.permutation(symbols).reshape(size[::-1])
        try:
            return whenv.Floor.from_map("\n".join(map("".join, rows)), "warehouse", motion)
        except whenv.WhenvError:
            continue


def legal_chains(floor, placement, box, point):
    origin, access = placement[box], floor.access[point]
    if origin == access or access not in placement:
        yield list(dict.fromkeys([origin, access]))
        return
    others = [cell for cell in placement if cell not in (origin, access)]
    ends = [origin, *(cell for cell in floor.slots if cell not in placement)]
    for count in range(len(others) + 1):
        for stops, end in itertools.product(itertools.permutations(others, count), ends):
            yield [origin, access, *stops, end]


def best_chains(floor, placement, requests):
    """The optimum over all chains, priced by the rules themselves."""
    tables, costs = chain_floor(floor).tables(), {tuple(placement): 0}
    for box, point in requests:
        after = {}
        for before, cost in costs.items():
            grid = tables.ground.copy()
            grid[[floor.index(cell) for cell in before]] = range(len(before))
            for chain in legal_chains(floor, before, box, point):
                moved = dict(itertools.pairwise(chain))
                placed = tuple(moved.get(cell, cell) for cell in before)
                indices = np.array([floor.index(cell) for cell in chain], np.int64)
                total = cost + chain_cost(tables, grid, indices, None)
                after[placed] = min(total, after.get(placed, total))
        costs = after
    return min(costs.values())


def random_stays(rng, floor, placement, requests):
    """Serve with random slide chains. Yields each stay that ends, its moves and its slots."""
    tables, placed = chain_floor(floor).tables(), list(placement)
    stays = [[box, 0, {cell}] for box, cell in enumerate(placed)]
    for time, (box, point) in enumerate(requests):
        chain = list(dict.fromkeys([placed[box], floor.access[point]]))
        while len(chain) > 1 and chain[-1] in placed and chain[-1] != chain[0]:
            free = [cell for cell in floor.slots if cell not in chain[1:]]
            chain.append(free[rng.integers(len(free))])
        movers = [placed.index(cell) for cell in chain[:-1]]
        if movers:
            grid = tables.ground.copy()
            grid[[floor.index(cell) for cell in placed]] = range(len(placed))
            for mover in _linking(tables, grid, np.array([*map(floor.index, chain)]), movers):
                stays[mover][1] += 1
        for mover, onto in zip(movers, chain[1:], strict=True):
            placed[mover] = onto
            if mover != box:
                stays[mover][2].add(onto)
        yield stays[box]
        stays[box] = [len(placed) + time, 0, {placed[box]}]


def _linking(tables, grid, chain, movers):
    """The box of each move that is part of a link. The others are digging."""
    ends = [take_out(tables, grid, chain[0], chain[1], None)[0]]
    ends += [chain_cost(tables, grid, chain[: link + 2], None) for link in range(len(movers))]
    for step, (start, end) in enumerate(slide_plan(tables, grid, chain)):
        part = np.searchsorted(ends, step, "right")
        linked, mover = movers[max(0, part - 1) : part + 1], grid[start]
        grid[start], grid[end] = tables.ground[start], mover
        if mover in linked:
            yield mover


def best_single_moves(floor, placement, requests):
    """The optimum over all swaps or unit slides, by Dijkstra's search."""
    slots = set(floor.slots)
    rows = str(floor).splitlines()[::-1]
    ground = {(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark != "#"}
    queue, seen = [(0, 0, tuple(placement))], set()
    while True:
        cost, served, placed = heapq.heappop(queue)
        if served == len(requests):
            return cost
        if (served, placed) in seen:
            continue
        seen.add((served, placed))
        box, point = requests[served]
        if placed[box] == floor.access[point] and slots.issuperset(placed):
            heapq.heappush(queue, (cost, served + 1, placed))
            continue
        for x, y in placed:
            beside = {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}
            for onto in slots if floor.motion == "swap" else (beside & ground) - set(placed):
                traded = {(x, y): onto, onto: (x, y)}
                after = tuple(traded.get(cell, cell) for cell in placed)
                heapq.heappush(queue, (cost + l1((x, y), onto), served, after))


def belady_sum(floor, placement, requests, level):
    """Crossings of every border of `level`, one cache at a time."""
    wanted, total = [box for box, _ in requests], 0
    for border in range(max(map(level, floor.slots))):
        room = sum(level(cell) <= border for cell in floor.slots)
        cache = {box for box, cell in enumerate(placement) if level(cell) <= border}
        for time, box in enumerate(wanted):
            if box not in cache:
                total += 1
                if len(cache) == room:
                    cache.remove(max(cache, key=[*wanted[time:], *cache].index))
                    total += 1
                cache.add(box)
    return total


def make_env(floor, single_moves=False, **arguments):
    name = f"{floor.kind.title()}{floor.motion.title()}{'Moves' * single_moves}"
    return gym.make(f"whenv/{name}-v0", floor=floor, **arguments)


def play(env, name, seed=0, options=None):
    """A policy's total cost."""
    observation, _ = env.reset(seed=seed, options=options)
    policy, total, over = whenv.make_policy(name, env, seed=seed), 0, False
    while not over:
        observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
        total, over = total + info["cost"], terminated or truncated
    return total
