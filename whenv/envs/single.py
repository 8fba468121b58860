"""The single environment."""

from typing import Any, ClassVar

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded

from whenv.core.errors import WhenvError
from whenv.core.family import Family
from whenv.core.registry import moved_from
from whenv.core.simulation import Episode, Instance, Simulation
from whenv.core.types import Array, Observation
from whenv.envs.arguments import make_settings
from whenv.envs.display import METADATA, Display
from whenv.envs.spec import HasSpec


class SingleEnv(HasSpec, gym.Env[Any, Any]):
    """What the single envs of all ids share."""

    metadata = METADATA
    family: ClassVar[Family]
    illegal_choices: tuple[str, ...] = ()
    """Why the choices were illegal that whenv replaced in translating a policy's next action from
    another view or id. The next step counts them, or under `strict` raises."""

    def __init__(self, *, render_mode: str | None = None, **arguments: Any) -> None:
        self.settings = make_settings(self.family, arguments)
        self.floor = self.settings.floor
        self.render_mode = render_mode
        view = self.family.views(self.settings)[self.settings.view]
        self.simulation: Simulation = self.family.simulation(
            self.settings, 1, view.lane_bytes(self.settings)
        )
        self.display = Display(self.simulation, render_mode)
        self.view = view(self.simulation)
        self.actions = self.family.actions(self.simulation, self.view)
        self._running = False
        self.observation_space = self.view.space
        self.action_space = self.actions.space

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        return self.start(self.simulation.draw(self.np_random, options))

    def start(self, episode: Episode) -> tuple[Any, dict[str, Any]]:
        """For whenv's own use: reset to an episode that is drawn already."""
        self.simulation.start(0, episode)
        self._running, self.illegal_choices = True, ()
        return self._report(0.0, self.simulation.new_outcomes().served.item(), False, 0.0, 0)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._running:
            raise ResetNeeded("no episode is running: call reset() first")
        simulation = self.simulation
        action = self.actions.decode(action)
        if replaced := self.illegal_choices:
            self.illegal_choices = ()
            if self.settings.strict:
                raise WhenvError(replaced[0])
            simulation.state.progress["illegal"][0] += len(replaced)
        if self.settings.strict and simulation.first_illegal_lane(np.array([action])) == 0:
            raise WhenvError(self.actions.why_illegal(0, action))
        reward, cost, served, illegal, terminated, truncated, mean, slips = simulation.step(
            0, action
        )
        self._running = not (terminated or truncated)
        observation, info = self._report(cost, served, illegal or bool(replaced), mean, slips)
        return observation, reward, terminated, truncated, info

    def _report(
        self, cost: float, served: int, illegal: bool, mean: float, slips: int
    ) -> tuple[Any, dict[str, Any]]:
        if self.render_mode == "human":
            self.render()
        info = {
            "cost": cost,
            "served": served,
            "illegal": illegal,
            "action_mask": self.actions.masks[0].copy(),
            "cost_per_request": mean,
            "illegal_actions": slips,
        }
        return self.view.observe_one(0), info

    def render(self) -> Any:
        frames = self.display.render()
        return None if frames is None else frames[0]

    def close(self) -> None:
        self.display.close()

    def action_masks(self) -> Array:
        """The legal actions, as booleans."""
        self.simulation.instance(0)
        mask: Array = self.actions.masks[0].astype(bool)
        return mask

    @property
    def par(self) -> float:
        """The mean cost of serving a request in the plainest way, as the env's page defines it."""
        return self.simulation.par

    @property
    def instance(self) -> Instance:
        """The episode's start and its `requests`, for bounds and offline policies."""
        instance: Instance = self.simulation.instance(0)
        return instance

    @property
    def present(self) -> tuple[Observation, Array | None]:
        """For whenv's own policies: the live state, and what the view's rows stand for."""
        self.simulation.instance(0)
        return {key: array[0] for key, array in self.simulation.arrays.items()}, self.view.rows

    @property
    def served(self) -> int:
        """The requests served so far in this episode."""
        return int(self.simulation.state.progress["served"][0])


__getattr__ = moved_from(__name__)
