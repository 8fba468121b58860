"""PettingZoo fleets as a Stable-Baselines3 vector env, with a row for each robot."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from whenv.core.errors import WhenvError
from whenv.core.types import Array

_ON_ATTRIBUTES: dict[str, Callable[..., Any]] = {
    "get_wrapper_attr": getattr,
    "has_wrapper_attr": hasattr,
    "set_wrapper_attr": setattr,
}


class RobotVecEnv(VecEnv):
    """Makes each robot of `whenv.parallel_env` a lane, so that all robots share one network.

    It serves PPO and MaskablePPO. A robot cannot see an episode's end coming, so every end is
    reported as a time limit. A lane's attributes and methods are those of its fleet.

    Args:
        envs: They may differ in floor, robots and demand. Train on `reward="shaped"`.

    Example:
        >>> import whenv
        >>> RobotVecEnv([whenv.parallel_env(robots=4, reward="shaped") for _ in range(2)]).num_envs
        8
    """

    def __init__(self, envs: Sequence[Any]) -> None:
        listed = isinstance(envs, Sequence) and all(hasattr(e, "possible_agents") for e in envs)
        if not listed or not envs or len(set(map(id, envs))) < len(envs):
            raise WhenvError(
                "RobotVecEnv takes a list of distinct PettingZoo envs, such as "
                "[whenv.parallel_env(reward='shaped') for _ in range(8)]"
            )
        self._envs, agent = list(envs), envs[0].possible_agents[0]
        self._starts = np.cumsum([0, *(len(env.possible_agents) for env in envs)]).tolist()
        self._seen: list[dict[str, Array]] = []
        self._by_lane = [env for env in envs for _ in env.possible_agents]
        row = envs[0].observation_space(agent)["observation"]
        super().__init__(self._starts.pop(), row, envs[0].action_space(agent))
        self.metadata = dict(envs[0].metadata)

    def reset(self) -> Array:
        """Each env takes the seed and the options of its first robot's lane."""
        self._seen = []
        for env, lane in zip(self._envs, self._starts, strict=True):
            self._seen += env.reset(seed=self._seeds[lane], options=self._options[lane])[0].values()
        self._reset_seeds()
        self._reset_options()
        return self._stacked("observation")

    def step_async(self, actions: Array) -> None:
        self._moves = np.asarray(actions).tolist()

    def step_wait(self) -> VecEnvStepReturn:
        self._seen, rewards, infos, done = [], [], [], np.zeros(self.num_envs, bool)
        for env, lane in zip(self._envs, self._starts, strict=True):
            lanes = slice(lane, lane + len(env.agents))
            moves = dict(zip(env.agents, self._moves[lanes], strict=True))
            seen, reward, _, _, info = env.step(moves)
            if not env.agents:
                done[lanes] = True
                for agent, own in info.items():
                    own["terminal_observation"] = seen[agent]["observation"]
                    own["TimeLimit.truncated"] = True
                seen = env.reset()[0]
            self._seen += seen.values()
            rewards += reward.values()
            infos += info.values()
        return self._stacked("observation"), np.array(rewards, np.float32), done, infos

    def action_masks(self) -> Array:
        """The legal moves, as booleans `[lane, move]`."""
        return self._stacked("action_mask").astype(bool)

    def get_images(self) -> Sequence[Array | None]:
        """One for each fleet."""
        if self.render_mode != "rgb_array":
            raise WhenvError("there are no images: make the envs with render_mode='rgb_array'")
        return [env.render() for env in self._envs]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(_holder(env, attr_name), attr_name) for env in self._fleets(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        for env in self._fleets(indices):
            setattr(_holder(env, attr_name), attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """A fleet's method is called once, however many of its lanes are named."""
        if method_name == "action_masks":
            return list(self.action_masks()[list(self._get_indices(indices))])
        fleets = self._fleets(indices)
        results = {env: _method(env, method_name)(*args, **kwargs) for env in dict.fromkeys(fleets)}
        return [results[env] for env in fleets]

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [
            any(isinstance(layer, wrapper_class) for layer in _layers(env))
            for env in self._fleets(indices)
        ]

    def close(self) -> None:
        for env in self._envs:
            env.close()

    def _fleets(self, indices: VecEnvIndices) -> list[Any]:
        return [self._by_lane[lane] for lane in self._get_indices(indices)]

    def _stacked(self, key: str) -> Array:
        return np.array([robot[key] for robot in self._seen])


def _layers(env: Any) -> list[Any]:
    """Its wrappers from the outside in, the PettingZoo env, and the Gymnasium env inside that."""
    return [env, *_layers(env.env)] if "env" in vars(env) else [env]


def _holder(env: Any, name: str) -> Any:
    """The outermost layer that has this attribute, or else the outermost of all."""
    return next((layer for layer in _layers(env) if name in dir(layer)), env)


def _method(env: Any, name: str) -> Any:
    """PettingZoo's wrappers lack the three methods with which Gymnasium's reach all layers."""
    if on_attribute := _ON_ATTRIBUTES.get(name):
        return lambda name, *value, force=True: on_attribute(_holder(env, name), name, *value)
    return getattr(_holder(env, name), name)
