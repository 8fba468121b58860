"""Showing a policy its own view of an env that may have another."""

from typing import Any

import gymnasium as gym
import numpy as np

from whenv.core.registry import IDS, load
from whenv.core.settings import Settings
from whenv.core.types import Array, Observation
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv
from whenv.policies.unwrap import ask, lanes_of, present, settings_of


class Replica:
    """A private env, single or vector, that is set to whatever state it is shown."""

    def __init__(self, settings: Settings, lanes: int | None, seed: int | None = None) -> None:
        arguments, classes, self.lanes = settings.arguments(), IDS[settings.env_id], lanes
        self.env: SingleEnv | NativeVectorEnv = (
            load(classes.single)(**arguments)
            if lanes is None
            else load(classes.vector)(lanes, **arguments)
        )
        self.env.spec = gym.spec(settings.env_id)
        self.env.action_space.seed(seed)

    def load(self, state: Observation) -> Any:
        """Take on the state, and return its observation."""
        self.env.simulation.load(state)
        return self.observe()

    def observe(self) -> Any:
        view = self.env.view
        if self.lanes is None:
            return view.observe_one(0)
        batch = view.new_batch()
        view.write(self.env.simulation.tables, 0, self.lanes, batch)
        return batch

    def decode(self, action: Any) -> Array:
        """The state view's action in each lane."""
        if self.lanes is None:
            return np.array([self.env.actions.decode(action)])
        return self.env.actions.decode_all(action, np.zeros(self.lanes, bool))

    def illegal(self, actions: Array) -> dict[int, str]:
        """For each lane whose decoded action is illegal, the reason."""
        mask, why = self.env.simulation.state.mask, self.env.actions.why_illegal
        chosen = enumerate(actions.tolist())
        return {lane: why(lane, action) for lane, action in chosen if not mask[lane, action]}


class Lens:
    """Stands between an env and a policy that was made for the `wanted` settings."""

    def __init__(self, env: Any, wanted: Settings, seed: int | None, *, copy: bool = False) -> None:
        """With `copy` the policy gets a replica even where the env's own view would do."""
        self.env, self.settings, self.wanted = env, settings_of(env), wanted
        self.direct = wanted.view == self.settings.view and not copy
        self.replica = None if self.direct else Replica(wanted, lanes_of(env), seed)
        self.policy_env = env if self.replica is None else self.replica.env
        self._whole = self.settings.view == "state" and not getattr(env, "norm_obs", False)

    def read(self, observation: Any) -> tuple[Observation, Array | None]:
        """The state behind an observation, and the actions behind its rows if it is a list."""
        return (observation, None) if self._whole else present(self.env)

    def show(self, observation: Any, state: Observation, offline: bool) -> Any:
        """The observation in the policy's view. The policy's env is then in that state, too."""
        if self.replica is None:
            return observation
        # The state view loses nothing, so any number of its observations can be played.
        lanes = self.replica.env.simulation.lanes_in(state)
        if lanes != self.replica.lanes and lanes != 0:
            self.replica = Replica(self.wanted, lanes)
        shown, simulation = self.replica.load(state), self.replica.env.simulation
        if self.replica.env is self.policy_env:
            simulation.state.progress["served"] = ask(self.env, "served")
            if offline:
                simulation.instances = ask(self.env, "instance")
        return shown
