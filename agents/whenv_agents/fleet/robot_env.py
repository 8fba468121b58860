"""PettingZoo fleets as a Stable-Baselines3 vector env, with a row for each robot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv_agents.sb3.bare_env import BareVecEnv


class RobotVecEnv(BareVecEnv):
    """Makes each robot of `whenv.parallel_env` a lane, so that all robots share one network.

    It serves PPO and MaskablePPO. A robot cannot see an episode's end coming, so every end is
    reported as a time limit.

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
        self.num_envs = self._starts.pop()
        row = envs[0].observation_space(agent)["observation"]
        super().__init__(self.num_envs, row, envs[0].action_space(agent))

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

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        if attr_name == "settings":
            return [env.unwrapped.env.settings for env in self._envs for _ in env.possible_agents]
        return super().get_attr(attr_name, indices)

    def close(self) -> None:
        for env in self._envs:
            env.close()

    def _stacked(self, key: str) -> Array:
        return np.array([robot[key] for robot in self._seen])
