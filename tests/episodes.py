"""Playing whole episodes in the plain loop."""

import gymnasium as gym

import whenv
from whenv_agents.kinds import load_agent

CHAIN_IDS = ["AtticSwap", "AtticSlide", "WarehouseSwap", "WarehouseSlide"]


def make(name, **arguments):
    return gym.make(f"whenv/{name}-v0", **{"strict": True, **arguments})


def play(env, policy, seed=0, options=None):
    """The chain and the cost of each request. `policy` is a spec, or has `predict`."""
    if isinstance(policy, type) or not hasattr(policy, "predict"):
        policy = whenv.make_policy(policy, env, seed=seed)
    observation, _ = env.reset(seed=seed, options=options)
    served, cost, over = [], 0, False
    while not over:
        observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
        cost, over = cost + info["cost"], terminated or truncated
        if info["served"]:
            served.append((env.unwrapped.last_chain, cost))
            cost = 0
    return served


def mean_cost(env, policy, seed=0):
    served = play(env, policy, seed)
    return sum(cost for _, cost in served) / len(served)


def placement(rows):
    """From rows of box ids, top row first, with `-` for an empty slot."""
    lines = [line.split() for line in reversed(rows.strip().splitlines())]
    cells = {box: (x, y) for y, line in enumerate(lines) for x, box in enumerate(line)}
    return [cells[str(box)] for box in range(len(cells.keys() - {"-"}))]


def load_checkpoint(folder):
    return load_agent(folder)[2]
