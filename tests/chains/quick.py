"""How the conformance suite makes and records the envs of chains. See `conformance/kinds.py`."""

import numpy as np


def arguments(name):
    return {"size": (9, 7), "lookahead": 2}


def recovers(name):
    """A policy of chains cannot clear a box that another has slid into a corridor."""
    return not name.endswith("SlideMoves")


def illegal_anyway(env, action):
    """A swap of two cells with the same content, unless the request is met already."""
    if np.ndim(action) == 0 or env.simulation.state.progress["links"][0] < 2:
        return False
    first, second = env.simulation.state.grid[0, action]
    return first == second


def golden(name, view):
    return {"requests": 8, "lookahead": 2}


def details(env, info, over):
    moves = env.last_moves if info["served"] or env.settings.single_moves else []
    return {"moves": np.array(moves, np.int32)}
