"""The native vector env behind Stable-Baselines3's own `VecEnv` interface."""

from collections.abc import Sequence
from typing import Any, Unpack, cast

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvObs, VecEnvStepReturn

from whenv.core.errors import WhenvError, given_arguments
from whenv.core.registry import IDS, full_id, load
from whenv.core.types import Array
from whenv.envs.arguments import EnvArguments
from whenv.envs.vector import INFO_KEYS, NativeVectorEnv
from whenv.workloads.specs import WorkloadSpec


def make_vec_env(
    id: str,
    n_envs: int = 1,
    *,
    seed: int | None = None,
    view: str = "state",
    reward: str = "saving",
    workload: WorkloadSpec | None = None,
    requests: int = 1000,
    strict: bool = False,
    render_mode: str | None = None,
    max_episode_steps: int | None = None,
    threads: int = 1,
    **arguments: Unpack[EnvArguments],
) -> VecEnv:
    """Lanes of an env, which PPO, MaskablePPO and the rest take as they are.

    Wrap the result in `VecMonitor` to log episode returns. To train, prefer `make_training_env`.

    Args:
        id: An env id, or its short name.
        n_envs: How many lanes.
        seed: For the first reset, unless the learner has a seed of its own.
        view: What an observation is, such as "planes" or "shortlist".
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
        >>> make_vec_env("AtticSwap", 8, view="shortlist").reset().shape
        (8, 24, 14)
    """
    kwargs = given_arguments(locals() | arguments, but=("id", "n_envs", "seed", "arguments"))
    if fixed := " and ".join(kwargs.keys() & {"autoreset_mode", "vectorization_mode"}):
        raise WhenvError(f"this is always the native env, reset on the same step: omit {fixed}")
    registered = IDS[full_id(id)]
    kwargs |= {"autoreset_mode": AutoresetMode.SAME_STEP}
    lanes = load(registered.vector)(n_envs, **registered.fixed, **kwargs)
    env = WarehouseVecEnv(lanes)
    if seed is not None:
        env.seed(seed)
    return env


class WarehouseVecEnv(VecEnv):
    """It behaves as a `DummyVecEnv` of single envs does, with one compiled call for all of them."""

    def __init__(self, lanes: NativeVectorEnv) -> None:
        self.lanes = lanes
        super().__init__(lanes.num_envs, lanes.single_observation_space, lanes.single_action_space)
        self.metadata = {key: lanes.metadata[key] for key in ("render_modes", "render_fps")}
        self._actions: Array | None = None

    def reset(self) -> VecEnvObs:
        observation, info = self.lanes.reset(seed=self._seeds, options=self._options)
        self.reset_infos = _by_lane(info)
        self._reset_seeds()
        self._reset_options()
        return cast(VecEnvObs, observation)

    def step_async(self, actions: Array) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observation, reward, terminated, truncated, info = self.lanes.step(self._actions)
        infos, done = _by_lane(info), terminated | truncated
        if done.any():
            last = _by_lane(info["final_info"])
            for lane in np.flatnonzero(done).tolist():
                self.reset_infos[lane], infos[lane] = infos[lane], last[lane]
                infos[lane]["terminal_observation"] = info["final_obs"][lane]
        for own, cut_short in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            own["TimeLimit.truncated"] = cut_short
        return observation, reward.astype(np.float32), done, infos

    def close(self) -> None:
        self.lanes.close()

    def get_images(self) -> Sequence[Array | None]:
        if self.render_mode != "rgb_array":
            raise WhenvError("there are no images: make the env with render_mode='rgb_array'")
        return self.get_attr("render")

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        values = self.lanes.get_attr(attr_name)
        return [values[lane] for lane in self._get_indices(indices)]

    def has_attr(self, attr_name: str) -> bool:
        # Reading `action_masks`, as the base class does, would need an episode.
        return self.lanes.by_lane.has(attr_name)

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        self.lanes.by_lane.set(attr_name, dict.fromkeys(self._get_indices(indices), value))

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        values = self.lanes.call(method_name, *args, **kwargs)
        return [values[lane] for lane in self._get_indices(indices)]

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


def _by_lane(info: dict[str, Any]) -> list[dict[str, Any]]:
    columns = (info[key].tolist() for key in INFO_KEYS)
    return [
        {
            "cost": cost,
            "served": served,
            "illegal": illegal,
            "action_mask": mask,
            "cost_per_request": mean,
            "illegal_actions": slips,
        }
        for cost, served, illegal, mean, slips, mask in zip(
            *columns, info["action_mask"], strict=True
        )
    ]
