"""Small floors of stacks, and random episodes on them."""

import gymnasium as gym
import numpy as np

from whenv import StackFloor

FLOORS = (
    StackFloor("#ooo#\n#ooo#\nI...O", levels=2),
    StackFloor("#O#####\n#.oooo.\n#.oooo.\n#.oooo.\n#.oooo.\n#.oooo.\nA......"),
    StackFloor("oo#v#\noo#oo\n....I\nO#^#.\n##^#O", levels=2),
    StackFloor("Ioo#\n#ooO", levels=4, reach="top"),
    StackFloor.bay(3, 3),
    StackFloor.bay(1, 3),
)


def make(**arguments):
    return gym.make("whenv/Stacks-v0", **arguments).unwrapped


def random_options(floor, rng, length=60):
    """Options for `reset`, with shared lots and items, sizes, and more boxes than there is room."""
    count, largest = int(rng.integers(2, 12)), min(3, int(floor.capacity.max()))
    sizes = rng.integers(1, 1 + (largest if rng.random() < 0.6 else 1), count)
    docks = np.where(rng.random(count) < 0.3, rng.choice(floor.out_docks, count), -1)
    dues = np.where(rng.random(count) < 0.3, rng.integers(length, size=count), -1)
    lots = np.column_stack([rng.integers(4, size=count), sizes, dues, docks])
    stock = [[] for _ in floor.stacks]
    for lot in rng.integers(count, size=rng.integers(floor.places + 1)).tolist():
        stack = rng.integers(len(stock))
        if sizes[stock[stack]].sum() + sizes[lot] <= floor.capacity[stack]:
            stock[stack].append(lot)
    on_hand, requests, arriving = [lot for lots in stock for lot in lots], [], rng.uniform(0.4, 0.7)
    while len(requests) < length:
        if not on_hand or rng.random() < arriving:
            on_hand.append(int(rng.integers(count)))
            requests.append((on_hand[-1], int(rng.choice(floor.in_docks)), 1))
        else:
            lot = on_hand.pop(rng.integers(len(on_hand)))
            requests.append((lot, int(rng.choice(floor.out_docks)), -1))
    return {"stock": stock, "requests": requests, "lots": lots.tolist()}


def any_legal(env, rng):
    return int(rng.choice(np.flatnonzero(env.action_masks())))
