"""The single environment."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded

from whenv.chains.settings import Settings
from whenv.chains.simulation import Simulation
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Cell, Observation
from whenv.envs.actions import make_actions
from whenv.envs.display import METADATA, Display
from whenv.envs.spec import HasSpec
from whenv.grid.instances import Instance
from whenv.views import make_view, view_bytes


class SingleEnv(HasSpec, gym.Env[Any, Any]):
    """What the single envs of all ids share."""

    metadata = METADATA
    _settings_type: Any = Settings
    _simulation_type: type[Simulation] = Simulation

    def __init__(self, *, render_mode: str | None = None, **arguments: Any) -> None:
        self.settings = self._settings_type.from_arguments(**arguments)
        self.floor = self.settings.floor
        self.render_mode = render_mode
        self.simulation = self._simulation_type(self.settings, 1, view_bytes(self.settings))
        self.display = Display(self.simulation, render_mode)
        self.view = make_view(self.simulation)
        self.actions = make_actions(self.simulation, self.view)
        self._running = False
        self.observation_space = self.view.space
        self.action_space = self.actions.space

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.simulation.start(0, self.simulation.draw(self.np_random, options))
        self._running = True
        return self._report(0.0, self.simulation.new_outcomes().served.item(), False, 0.0, 0)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._running:
            raise ResetNeeded("no episode is running: call reset() first")
        simulation = self.simulation
        action = self.actions.decode(action)
        if self.settings.strict and simulation.first_illegal_lane(np.array([action])) == 0:
            raise WhenvError(self.actions.why_illegal(0, action))
        reward, cost, served, illegal, terminated, truncated, mean, slips = simulation.step(
            0, action
        )
        self._running = not (terminated or truncated)
        observation, info = self._report(cost, served, illegal, mean, slips)
        return observation, reward, terminated, truncated, info

    def _report(
        self, cost: float, served: bool, illegal: bool, mean: float, slips: int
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
        """The mean cost of a plain exchange on a full floor, or of a plain trip over the robots."""
        return self.simulation.par

    @property
    def instance(self) -> Instance:
        """The episode's `(placement, requests)`, for bounds and offline policies."""
        return self.simulation.instance(0)

    @property
    def present(self) -> tuple[Observation, Array | None]:
        """For whenv's own policies: the live state, and what the view's rows stand for."""
        self.simulation.instance(0)
        return {key: array[0] for key, array in self.simulation.arrays.items()}, self.view.rows

    @property
    def served(self) -> int:
        """The requests served so far in this episode."""
        return int(self.simulation.state.progress["served"][0])


class WarehouseEnv(SingleEnv):
    """Boxes on a grid are requested one by one at access points (Dasler and Mount, ISAAC 2019).

    A request is answered by a chain of cells: the box's own cell (the origin), the access point,
    any other occupied slots, and last an empty slot or the origin. Each box on the chain moves to
    the next cell. One step adds one link, and the boxes move when the chain ends.

    Actions
        A cell's index, `y * width + x`, or the last action, close, which ends the chain on the
        origin. `action_masks()` gives the legal ones; an illegal one acts as close. On the `Moves`
        ids an action is one swap or one slide instead.
    Observations
        `view="state"` is a Dict of `grid`, `request`, `chain`, `age` and `heat`. `"planes"`,
        `"shortlist"` and `"longlist"` are float arrays for stock learners.
    Reward
        Minus the step's cost. Under `reward="saving"`, plus `par` for each served request.
        `"shaped"` is the one to train on, behind `whenv.wrappers.CenterReward`.
    Episode end
        Truncated after `requests` requests; terminated when a given list or a log runs out.
    Arguments
        `size`, `access`, `floor`, `boxes`, `workload`, `requests`, `lookahead`, `view`, `reward`,
        `strict` and `render_mode`. `reset` takes the options `placement` and `requests`.

    The manual's pages on chains and single moves have the details.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", requests=1)
        >>> observation, info = env.reset(seed=0)
        >>> env.step(env.action_space.n - 1)[4]["served"]  # Close the chain.
        True
    """

    @property
    def last_chain(self) -> list[Cell]:
        """The chain of the last served request. Single moves have none."""
        return self.simulation.last_chain(0)

    @property
    def last_moves(self) -> list[tuple[Cell, Cell]]:
        """Under slide, that chain's unit moves; with single moves, the last step's move."""
        return self.simulation.last_moves(0)
