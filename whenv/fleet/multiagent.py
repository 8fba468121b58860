"""`FleetMoves-v0` as a PettingZoo `ParallelEnv`. Only `whenv.parallel_env` imports this."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from pettingzoo import ParallelEnv

from whenv.core.errors import WhenvError
from whenv.core.types import Array
from whenv.envs.display import METADATA
from whenv.fleet.env import FleetEnv
from whenv.fleet.rules.state import MOVE_COUNT
from whenv.fleet.views.local import WIDTH
from whenv.fleet.views.state import FleetState
from whenv.policies.make import Spec, make_policy
from whenv.policies.predicting import Predicting
from whenv.policies.protocols import Policy

_OPTIONS = ("placement", "requests", "robots")


class FleetParallelEnv(ParallelEnv):  # type: ignore[misc]
    """Each robot is an agent. `env` is the Gymnasium env underneath."""

    metadata = {**METADATA, "name": "whenv_fleet_moves_v0", "is_parallelizable": True}  # noqa: RUF012

    def __init__(self, **arguments: Any) -> None:
        self.env = FleetEnv(single_moves=True, view="local", **arguments)
        self.render_mode = self.env.render_mode
        self.possible_agents = [f"robot_{number}" for number in range(self.env.settings.robots)]
        self.agents: list[str] = []
        self.action_spaces = {agent: spaces.Discrete(MOVE_COUNT) for agent in self.possible_agents}
        self.observation_spaces = {
            agent: spaces.Dict(
                observation=spaces.Box(-1, 1, (WIDTH,), np.float32),
                action_mask=spaces.Box(0, 1, (MOVE_COUNT,), np.int8),
            )
            for agent in self.possible_agents
        }
        self._state = FleetState(self.env.simulation)
        self.state_space = spaces.flatten_space(self._state.space)

    @property
    def np_random(self) -> np.random.Generator:
        """SuperSuit's wrappers draw from it."""
        return self.env.np_random

    @np_random.setter
    def np_random(self, generator: np.random.Generator) -> None:
        self.env.np_random = generator

    def whenv_make_policy(self, spec: Spec, seed: int | None) -> Policy:
        """What `whenv.make_policy` gives for this env."""
        return _Team(make_policy(spec, self.env, seed), self)

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[Any, Any]:
        """Start an episode. Unknown options are ignored, as PettingZoo requires."""
        if isinstance(options, Mapping):
            options = {name: options[name] for name in _OPTIONS if name in options}
        rows, info = self.env.reset(seed=seed, options=options)
        self.agents = list(self.possible_agents)
        return self._by_agent(rows, info)

    def step(self, actions: Mapping[str, Any]) -> tuple[Any, Any, Any, Any, Any]:
        agents = self.possible_agents
        if not self.agents:
            raise ResetNeeded("no episode is running: call reset() first")
        try:
            moves = [actions[agent] for agent in agents]
        except (KeyError, TypeError, IndexError):
            raise WhenvError(
                f"the actions must be a dict with a move for each of {agents[0]} to {agents[-1]}: "
                "a busy robot's is ignored, so give it 0"
            ) from None
        rows, _, terminated, truncated, info = self.env.step(moves)
        observations, infos = self._by_agent(rows, info)
        rewards = dict(zip(agents, self.env.simulation.fleet.shares[0].tolist(), strict=True))
        if terminated or truncated:
            self.agents = []
        ends = dict.fromkeys(agents, terminated), dict.fromkeys(agents, truncated)
        return observations, rewards, *ends, infos

    def _by_agent(self, rows: Array, info: dict[str, Any]) -> tuple[Any, Any]:
        agents, masks = self.possible_agents, info.pop("action_mask").reshape(-1, MOVE_COUNT)
        observations = {
            agent: {"observation": row, "action_mask": mask}
            for agent, row, mask in zip(agents, rows, masks, strict=True)
        }
        return observations, {agent: info.copy() for agent in agents}

    def state(self) -> Any:
        """The state view, flattened."""
        self.env.simulation.instance(0)
        return spaces.flatten(self._state.space, self._state.observe_one(0))

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        self.env.close()


class _Team(Predicting):
    """A policy of the whole fleet. It answers the latest observations with a dict of moves."""

    def __init__(self, policy: Policy, fleet: FleetParallelEnv) -> None:
        super().__init__(policy)
        self._fleet = fleet

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        self._fleet.env.simulation.instance(0)
        rows = self._fleet.env.view.observe_one(0)
        moves, state = self.ask(rows, state, episode_start, deterministic)
        return dict(zip(self._fleet.possible_agents, map(int, moves), strict=True)), state
