"""Wrappers for training."""

from typing import Any, SupportsFloat

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv, VectorWrapper

from whenv.core.errors import WhenvError, whole_number
from whenv.core.types import Array

__all__ = ["CenterReward"]

SPAN = 2000
_FEWEST_CALLS = 50  # With very many lanes, the mean still covers this many steps of each.
_RESCALING = ("ClipReward", "NormalizeReward")


class MeanReward:
    """The running mean reward per served request, over about `span` steps of all lanes together."""

    def __init__(self, lanes: int, span: int) -> None:
        self._keep = 1 - 1 / max(_FEWEST_CALLS, whole_number("span", span, 1, 10**9) / lanes)
        self._reward = self._served = 0.0

    def center(self, reward: Any, served: Any) -> Any:
        """Take in one step, of one lane or of all, and return its reward less the mean."""
        self._reward = self._keep * self._reward + float(np.sum(reward))
        self._served = self._keep * self._served + float(np.sum(served))
        return reward - served * (self._reward / max(self._served, 1.0))


class CenterReward(gym.Wrapper[Any, Any, Any, Any], gym.utils.RecordConstructorArgs):
    """Takes the running mean reward per request off each served request (Naik et al. 2024).

    Learners discount by the step, and so favour short chains while a request earns more than 0, or
    long ones while it earns less. Centred, one more step neither gains nor loses. Returns are then
    about 0, so monitors and evaluation belong inside this wrapper.

    Args:
        env: A whenv env, or a Gymnasium vector env of them, which gives a vector env.
        span: About how many steps the mean covers.

    Example:
        >>> env = CenterReward(gym.make("whenv/AtticSwap-v0", view="shortlist", reward="shaped"))
    """

    def __new__(cls, env: Any = None, span: int = SPAN) -> Any:
        if isinstance(env, VectorEnv):
            return _CenterVectorReward(env, span)
        return super().__new__(cls)

    def __init__(self, env: gym.Env[Any, Any], span: int = SPAN) -> None:
        if not isinstance(env, gym.Env):
            raise WhenvError(
                f"CenterReward wraps a Gymnasium env, not {type(env).__name__}: "
                "for a Stable-Baselines3 VecEnv use whenv_agents.VecCenterReward"
            )
        check_inner_wrappers(env)
        gym.utils.RecordConstructorArgs.__init__(self, span=span)
        super().__init__(env)
        self._mean = MeanReward(1, span)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        reward = float(self._mean.center(reward, served_in(info)))
        return observation, reward, terminated, truncated, info


class _CenterVectorReward(VectorWrapper):
    def __init__(self, env: VectorEnv[Any, Any, Any], span: int) -> None:
        for inner in (env, *getattr(env.unwrapped, "envs", ())[:1]):
            check_inner_wrappers(inner)
        super().__init__(env)
        self._mean = MeanReward(env.num_envs, span)

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(actions)
        served = served_in(info)
        if "final_info" in info:  # Lanes that were reset on this same step report there.
            served = served + served_in(info["final_info"])
        return observation, self._mean.center(reward, served), terminated, truncated, info


def served_in(info: Any) -> Any:
    if not isinstance(info, dict) or "served" not in info:
        raise WhenvError(
            "centring needs the dict `info` of a whenv env, with its key 'served': "
            "wrap a whenv env, and put wrappers that change `info` outside"
        )
    return info["served"]


def check_inner_wrappers(env: Any) -> None:
    """Refuse the Gymnasium wrappers that do not belong inside the centring."""
    while env is not env.unwrapped:
        if isinstance(env, CenterReward | _CenterVectorReward):
            raise WhenvError("this env's reward is centred already: leave out one of the two")
        if (name := type(env).__name__) in _RESCALING:
            raise WhenvError(
                f"{name} is inside the centring, where it would act on the level that is about "
                f"to be taken off: centre first, as in {name}(CenterReward(env))"
            )
        env = env.env
