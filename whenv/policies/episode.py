"""Playing a policy through an episode."""

import time
from collections.abc import Iterator
from typing import cast

import numpy as np

from whenv.core.types import Array
from whenv.envs.single import SingleEnv
from whenv.policies.compiled import Serving
from whenv.policies.predicting import Predicting, Translating
from whenv.policies.protocols import Policy

_SECONDS = 0.1  # About how long a compiled call may take, since Ctrl-C has to wait for it.
_LONGEST_STRETCH = 4096


def play_episode(env: SingleEnv, policy: Policy) -> Iterator[Array]:
    """Play the episode that `env` has just begun. Yields the requests' costs, some at a time.

    A step's cost goes to the first request that is served in it or after it. The first request
    comes alone, so that a caller can leave compiling out of its timing.
    """
    costs, observation = np.zeros(len(env.instance.requests)), env.view.observe_one(0)
    is_wrapped = type(policy) in (Predicting, Translating)
    inner = cast(Predicting, policy).whenv_policy if is_wrapped else policy
    server = inner if isinstance(inner, Serving) and inner.can_serve(env.settings) else None
    state, starts, over, stretch = None, True, False, 1
    while not over:
        had = served = env.served
        until, began = min(had + stretch, len(costs)), time.perf_counter()
        if server:
            over, served = server.serve(env.simulation, until, costs), env.served
        while served < until and not over:
            action, state = policy.predict(observation, state, np.array([starts]), True)
            observation, _, terminated, truncated, info = env.step(action)
            costs[served] += info["cost"]
            served, starts, over = served + info["served"], False, terminated or truncated
        fitting = int(stretch * _SECONDS / max(time.perf_counter() - began, 1e-6))
        stretch = max(1, min(fitting, 64 * stretch, _LONGEST_STRETCH))
        yield costs[had : None if over else served]
