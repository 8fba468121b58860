"""Playing a policy through an episode."""

from collections.abc import Iterator

import numpy as np

from whenv.core.types import Array
from whenv.envs.single import SingleEnv
from whenv.policies.compiled import Serving
from whenv.policies.predicting import Predicting
from whenv.policies.protocols import Policy

_STRETCH = 4096  # Requests in one compiled call, which Ctrl-C has to wait for.


def play_episode(env: SingleEnv, policy: Policy) -> Iterator[Array]:
    """Play the episode that `env` has just begun. Yields the requests' costs, some at a time.

    A step's cost goes to the first request that is served in it or after it. The first request
    comes alone, so that a caller can leave compiling out of its timing.
    """
    costs, observation = np.zeros(len(env.instance.requests)), env.view.observe_one(0)
    inner = policy.whenv_policy if type(policy) is Predicting else policy
    server = inner if isinstance(inner, Serving) and inner.can_serve(env.settings) else None
    state, starts, over = None, True, False
    while not over:
        had = served = env.served
        until = min(had + (_STRETCH if had else 1), len(costs))
        if server:
            over, served = server.serve(env.simulation, until, costs), env.served
        while served < until and not over:
            action, state = policy.predict(observation, state, np.array([starts]), True)
            observation, _, terminated, truncated, info = env.step(action)
            costs[served] += info["cost"]
            served, starts, over = served + info["served"], False, terminated or truncated
        yield costs[had : None if over else served]
