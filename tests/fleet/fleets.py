"""Fleets on many floors, and what the tests do with them."""

import gymnasium as gym
import numpy as np

import whenv
from whenv.policies.episode import play_episode

POLICIES = ["random", "home", "nearest", "frequency", "clairvoyant"]
BUILT_IN = [*POLICIES, "agent", "ppo"]
FORMS = [
    ("Fleet", "state"),
    ("Fleet", "shortlist"),
    ("FleetMoves", "state"),
    ("FleetMoves", "local"),
]
SMALL = {"size": (10, 8), "robots": 4, "requests": 20}
RING = """
    .....
    .ooo.
    ..A..
"""


def fleet(name="Fleet", **arguments):
    return gym.make(f"whenv/{name}-v0", **arguments).unwrapped


def ticks(env, policy, seed=0):
    """The `last_ticks` of a whole episode, end to end."""
    policy = whenv.make_policy(policy, env, seed=seed)
    observation, rows, over = env.reset(seed=seed)[0], [], False
    while not over:
        observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
        assert not truncated
        assert not info["illegal"]
        rows.append(env.last_ticks)
        over = terminated
    return np.concatenate(rows)


def any_action(rng, space, mask, wild=0.1):
    """A legal action, but for a share `wild` of the time, when it is any action."""
    allowed = np.ones_like(mask) if rng.random() < wild else mask
    drawn = (rng.random(mask.shape) * allowed).reshape(*space.shape, -1).argmax(axis=-1)
    return drawn if space.shape else int(drawn)


def _text(cells):
    return "\n".join("".join(row) for row in cells) + "\n"


def aisles(rng):
    size = rng.integers(4, 20), rng.integers(5, 16)
    return whenv.Floor.aisles(size, depth=rng.integers(1, 3), length=rng.integers(1, 12))


def paper(rng):
    return whenv.Floor(str(rng.choice(["attic", "warehouse"])), "slide", rng.integers(8, 20, 2))


def rware(rng):
    """The layout that RWARE builds from its rows, columns and column height."""
    rows, columns, tall = rng.integers(1, 3), rng.choice([3, 5]), rng.integers(2, 9)
    height, width = (tall + 1) * rows + 2, 3 * columns + 1
    y, x = np.indices((height, width))
    queue = (y > height - tall - 3) & np.isin(x, [width // 2 - 1, width // 2])
    cells = np.where((x % 3 == 0) | (y % (tall + 1) == 0) | (y == height - 1) | queue, ".", "x")
    cells[-1, width // 2 - 1 : width // 2 + 1] = "g"
    return _text(cells)


def closed_aisles(rng):
    """Aisles closed at their far ends, which open on a cross aisle two cells wide."""
    y, x = np.indices((rng.integers(3, 13), 3 * rng.integers(1, 6)))
    cells = np.where((y < 2) | (x % 3 == 1), ".", "o")
    cells[0, rng.choice(x.shape[1], rng.integers(1, 4))] = "A"
    return _text(cells[::-1])


def maze(rng):
    """Corridors that branch at random from a small loop, with access points anywhere on them."""
    height, width = rng.integers(4, 13, 2)
    cells = np.where(rng.random((height, width)) < 0.15, "#", "o")
    tall, wide = rng.integers(2, 5, 2)
    top, left = rng.integers(height - tall + 1), rng.integers(width - wide + 1)
    cells[[top, top + tall - 1], left : left + wide] = "."
    cells[top : top + tall, [left, left + wide - 1]] = "."
    joins = rng.choice([0, 0.1])
    for y, x in rng.integers((height, width), size=(rng.integers(2 * cells.size), 2)):
        around = np.pad(cells == ".", 1)[y : y + 3, x : x + 3].ravel()[1::2].sum()
        if around == 1 or (around and rng.random() < joins):
            cells[y, x] = "."
    cells.ravel()[rng.choice(np.flatnonzero(cells == "."), rng.integers(1, 4))] = "A"
    return _text(cells)


LAYOUTS = [aisles, paper, rware, closed_aisles, maze]


def seeded_fleet(seed):
    """Arguments with each layout by turns, and from one robot to one for each box."""
    rng, layout = np.random.default_rng(seed), LAYOUTS[seed % len(LAYOUTS)]
    while True:
        floor = layout(rng)
        try:
            loaded = fleet(floor=floor, robots=1).floor
            break
        except whenv.WhenvError:
            if layout is not maze:  # The others must load.
                raise
    slots = len(loaded.slots) - len(loaded.access)
    boxes = max(1, int(slots * rng.choice([0.5, 0.9, 1])))
    return {
        "floor": floor,
        "boxes": boxes,
        "robots": max(1, int(boxes * rng.choice([0, 0.1, 0.2, 0.4, 0.7, 1]))),
        "turn": rng.choice([0, 1, 1, 3]),
        "lift": rng.choice([1, 3]),
        "pick": rng.choice([1, 5]),
        "workload": str(rng.choice(["zipf", "uniform"])),
    }


def timed(**arguments):
    return fleet("TimedFleet", **arguments)


def played(env, policy, seed=0, **options):
    """Play an episode in compiled code, and return its cost."""
    env.reset(seed=seed, options=options)
    return sum(costs.sum() for costs in play_episode(env, whenv.make_policy(policy, env, seed)))


def stepped(env, policy, seed=0, **options):
    """Yield each step of an episode: its observation, its action, and what `step` returned."""
    policy = whenv.make_policy(policy, env, seed)
    seen, over = env.reset(seed=seed, options=options)[0], False
    while not over:
        action = policy.predict(seen)[0]
        result = env.step(action)
        yield seen, action, result
        seen, over = result[0], result[2] or result[3]
