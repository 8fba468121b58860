"""The env that Stable-Baselines3's learners do best on."""

from collections.abc import Iterator
from typing import Unpack

import numpy as np
from stable_baselines3.common.vec_env import VecEnv, VecEnvWrapper, VecMonitor, VecNormalize
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn

from whenv.core.errors import WhenvError, given_arguments
from whenv.core.registry import family_of, full_id
from whenv.envs.arguments import EnvArguments, settings_of_id
from whenv.workloads.specs import WorkloadSpec
from whenv.wrappers import SPAN, MeanReward, check_inner_wrappers, served_in
from whenv_agents.sb3.vec_env import make_vec_env


def make_training_env(
    id: str,
    n_envs: int = 1,
    *,
    seed: int | None = None,
    view: str | None = None,
    reward: str = "shaped",
    workload: WorkloadSpec | None = None,
    requests: int = 2000,
    strict: bool = False,
    render_mode: str | None = None,
    max_episode_steps: int | None = None,
    threads: int = 1,
    **arguments: Unpack[EnvArguments],
) -> VecEnv:
    """Lanes of an env with the shaped reward, monitored and then centred.

    Args:
        id: An env id, or its short name.
        n_envs: How many lanes. PPO's defaults suit one; with more, lower its `n_steps`.
        seed: For the first reset, unless the learner has a seed of its own.
        view: By default the one in which stock learners do best, which is mostly "shortlist".
        reward: "saving", "cost" or "shaped".
        workload: A name, a callable, or a log or its path; by default the env's own.
        requests: The length of an episode.
        strict: Whether an illegal action raises an error.
        render_mode: "rgb_array", "human" or "ansi".
        max_episode_steps: After how many steps an episode is truncated; by default never.
        threads: How many threads share the lanes.
        **arguments: The env's: see `whenv.EnvArguments`.

    Returns:
        A Stable-Baselines3 `VecEnv`.

    Example:
        >>> from stable_baselines3 import PPO
        >>> model = PPO("MlpPolicy", make_training_env("WarehouseSwap"))
    """
    view = family_of(id).training_view(settings_of_id(full_id(id))) if view is None else view
    return VecCenterReward(
        VecMonitor(make_vec_env(**given_arguments(locals(), but=["arguments"]), **arguments))
    )


class VecCenterReward(VecEnvWrapper):
    """`whenv.wrappers.CenterReward` for a Stable-Baselines3 `VecEnv`.

    `VecMonitor` belongs inside it, and a `VecNormalize` that normalises rewards outside.

    Args:
        venv: Lanes of a whenv env.
        span: About how many steps the mean covers.

    Example:
        >>> venv = VecCenterReward(VecMonitor(make_vec_env("AtticSwap", 8, reward="shaped")))
    """

    def __init__(self, venv: VecEnv, span: int = SPAN) -> None:
        if not isinstance(venv, VecEnv):
            raise WhenvError(
                f"VecCenterReward wraps a Stable-Baselines3 VecEnv, not {type(venv).__name__}: "
                "for a Gymnasium env, single or vector, use whenv.wrappers.CenterReward"
            )
        for layer in layers(venv):
            if isinstance(layer, VecCenterReward):
                raise WhenvError("this env's reward is centred already: leave out one of the two")
            if isinstance(layer, VecNormalize) and layer.norm_reward:
                raise WhenvError(
                    "VecNormalize is inside the centring, where it would scale the level that is "
                    "about to be taken off: centre first, as in VecNormalize(VecCenterReward(env))"
                )
        for env in getattr(venv.unwrapped, "envs", ())[:1]:
            check_inner_wrappers(env)
        super().__init__(venv)
        self._mean = MeanReward(venv.num_envs, span)

    def reset(self) -> VecEnvObs:
        return self.venv.reset()

    def step_wait(self) -> VecEnvStepReturn:
        observation, reward, done, infos = self.venv.step_wait()
        served = np.array([served_in(info) for info in infos], np.float32)
        return observation, self._mean.center(reward, served), done, infos


def layers(venv: VecEnv) -> Iterator[VecEnv]:
    """The wrappers from the outside in, and last the lanes themselves."""
    yield venv
    if isinstance(venv, VecEnvWrapper):
        yield from layers(venv.venv)
