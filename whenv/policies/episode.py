"""Playing a policy through an episode."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from whenv.chains.policies.adapters import LinkAdapter
from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.envs.single import SingleEnv
from whenv.fleet.policies.dispatching import CompiledDispatcher
from whenv.policies.protocols import Policy
from whenv.simulation.families import DISPATCH, FLEET_FAMILIES

_STRETCH = 4096  # Requests in one compiled call, which Ctrl-C has to wait for.


def play_episode(env: SingleEnv, policy: Policy) -> Iterator[Array]:
    """Play the episode that `env` has just begun. Yields the requests' costs, some at a time.

    The first request comes alone, so that a caller can leave compiling out of its timing.
    """
    if env.settings.family in FLEET_FAMILIES:
        yield from _play_fleet(env, policy)
        return
    total, observation = len(env.instance.requests), env.view.observe_one(0)
    state, starts, over = None, True, False
    while not over:
        costs = np.zeros(min(_STRETCH if env.served else 1, total - env.served))
        if isinstance(policy, LinkAdapter):
            policy.serve(env.simulation, costs)
            over = env.served == total
        else:
            request = 0
            while request < len(costs) and not over:
                action, state = policy.predict(observation, state, np.array([starts]), True)
                observation, _, terminated, truncated, info = env.step(action)
                costs[request] += info["cost"]
                request, starts, over = request + info["served"], False, terminated or truncated
        yield costs


def _play_fleet(env: SingleEnv, policy: Policy) -> Iterator[Array]:
    """A step's cost goes to the first request that is served in it or after it."""
    costs, observation = np.zeros(len(env.instance.requests)), env.view.observe_one(0)
    inner, simulation = getattr(policy, "whenv_policy", policy), env.simulation
    # A subclass that has its own `predict` is played through that.
    is_compiled = getattr(inner.predict, "__func__", None) is CompiledDispatcher.predict
    is_compiled &= env.settings.family is DISPATCH and env.settings.view == "state"
    state, starts, over = None, True, False
    while not over:
        had = env.served
        until = had + (_STRETCH if had else 1)
        if is_compiled:
            cast(CompiledDispatcher, inner).serve(simulation, until, costs)
            over = simulation.state.progress["deciding"][0] == NONE
        while env.served < until and not over:
            action, state = policy.predict(observation, state, np.array([starts]), True)
            request = env.served
            observation, _, terminated, truncated, info = env.step(action)
            costs[request] += info["cost"]
            starts, over = False, terminated or truncated
        yield costs[had : None if over else env.served]
