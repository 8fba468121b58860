"""What the rendering tests share."""

import gymnasium as gym
import numpy as np
import pygame

import whenv
from whenv.chains.render.snapshot import Snapshot
from whenv.playback.race import PolicyPlayer


def make(name, mode="rgb_array", **arguments):
    return gym.make(f"whenv/{name}-v0", render_mode=mode, **arguments)


def player(name, policy="block-lru", **arguments):
    env = make(name, None, **arguments)
    return PolicyPlayer(env, policy, whenv.make_policy(policy, env, 0), seed=0)


def steps(env, count, policy="block-lru"):
    """Reset, and play up to `count` steps. Yields each one's info."""
    agent = whenv.make_policy(policy, env, 0)
    observation, _ = env.reset(seed=0)
    for _ in range(count):
        observation, _, terminated, truncated, info = env.step(agent.predict(observation)[0])
        yield info
        if np.any(terminated | truncated):
            return


def snapshot(env):
    return Snapshot.of(env.unwrapped.simulation)


def pixel_of(board, floor, cell, across=0.5):
    """The pixel that lies `across` the cell, from its top left corner to its bottom right."""
    side = board.rect.width / floor.width
    x, y = cell[0] + across, cell[1] + 1 - across
    return int(board.rect.left + x * side), int(board.rect.bottom - y * side)


def key(code):
    return pygame.Event(pygame.KEYDOWN, key=code)


def click(pixel, button=pygame.BUTTON_LEFT):
    return pygame.Event(pygame.MOUSEBUTTONDOWN, pos=pixel, button=button)


def frames(count):
    """Do nothing for so many frames."""
    return [[]] * count
