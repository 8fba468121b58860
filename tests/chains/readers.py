"""Users' policies, one for each view. Each takes one observation or a batch."""

import numpy as np


class OnState:
    """Sends the displaced box to the first empty slot."""

    def __init__(self, env):
        pass

    def predict(self, observation):
        grid = observation["grid"]
        return _first_or_close(grid == -1, (observation["chain"] == 1) & (grid >= 0)), None


class OnPlanes(OnState):
    """Sends it to the last."""

    whenv_view = "planes"

    def predict(self, observation):
        _, empty, _, origin, head = np.moveaxis(observation, -3, 0)[:5] == 1
        first = _first_or_close(empty[..., ::-1, ::-1], head & ~empty & ~origin)
        cells = empty.shape[-1] * empty.shape[-2]
        return np.where(first < cells, cells - 1 - first, cells)[()], None


class OnShortlist(OnState):
    """Takes the cheapest link, with a bonus for ending the chain."""

    whenv_view = "shortlist"

    def predict(self, observation):
        return (observation[..., 0] - 0.25 * observation[..., 3]).argmin(-1), None


class OnLonglist(OnState):
    whenv_view = "longlist"

    def predict(self, observation):
        return (observation[..., 0] - 0.6 * observation[..., 2]).argmin(-1), None


READERS = {"state": OnState, "planes": OnPlanes, "shortlist": OnShortlist, "longlist": OnLonglist}


def _first_or_close(empty, displaced):
    flat = empty.reshape(*empty.shape[:-2], -1)
    return np.where(displaced.any((-2, -1)), flat.argmax(-1), flat.shape[-1])[()]


def own_loop(env, policy, seed, **options):
    """The cost per request in a loop of `predict` and `step`, with nothing of whenv's between."""
    (observation, _), over = env.reset(seed=seed), False
    while not over:
        action, _ = policy.predict(observation, **options)
        observation, _, terminated, truncated, info = env.step(action)
        over = terminated or truncated
    return info["cost_per_request"]
