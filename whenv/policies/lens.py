"""Showing a policy its own view of an env that may have another."""

import dataclasses
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np

from whenv.chains.settings import Settings
from whenv.core.errors import WhenvError, unknown_name
from whenv.core.types import Array, Observation
from whenv.envs.single import SingleEnv, WarehouseEnv
from whenv.envs.vector import NativeVectorEnv, WarehouseVectorEnv
from whenv.fleet.env import FleetEnv, FleetVectorEnv
from whenv.fleet.settings import ALL_VIEWS
from whenv.policies.unwrap import ask, lanes_of, present, settings_of
from whenv.simulation.families import CHAINS, DISPATCH, FLEET_FAMILIES


def settings_for(reader: Any, settings: Settings) -> Settings | None:
    """The settings of the env that a policy or a factory asks for, if it asks for any."""
    if hasattr(reader, "whenv_settings"):  # A model works them out from its spaces.
        fitted: Settings = reader.whenv_settings(settings)
        return fitted
    if not hasattr(reader, "whenv_view") and not hasattr(reader, "whenv_env"):
        return settings_for(reader.func, settings) if isinstance(reader, partial) else None
    if not isinstance(view := getattr(reader, "whenv_view", "state"), str) or view not in ALL_VIEWS:
        raise unknown_name("whenv_view", view, ALL_VIEWS)
    # A policy of whole answers also plays the id of single moves.
    whole = DISPATCH if settings.family in FLEET_FAMILIES else CHAINS
    dispatches = getattr(reader, "whenv_env", None) == "Fleet"
    if dispatches and whole is CHAINS:
        raise WhenvError(f"this policy is for a fleet, not for {settings.name}: use whenv/Fleet-v0")
    family = settings.family if view in settings.family.views and not dispatches else whole
    if view not in family.views:
        raise WhenvError(
            f"this policy reads the {view!r} view, which {settings.name} does not have: "
            "use an id that has it, or another policy"
        )
    return dataclasses.replace(settings, view=view, family=family)


class Replica:
    """A private env, single or vector, that is set to whatever state it is shown."""

    def __init__(self, settings: Settings, lanes: int | None, seed: int | None = None) -> None:
        arguments, self.lanes = settings.arguments(), lanes
        is_fleet = settings.family in FLEET_FAMILIES
        single = FleetEnv if is_fleet else WarehouseEnv
        vector = FleetVectorEnv if is_fleet else WarehouseVectorEnv
        self.env: SingleEnv | NativeVectorEnv = (
            single(**arguments) if lanes is None else vector(lanes, **arguments)
        )
        self.env.spec = gym.spec(f"whenv/{settings.name}-v0")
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
        batch = getattr(state.get("grid") if hasattr(state, "get") else None, "shape", ())[:-2]
        if (lanes := batch[0] if batch else None) != self.replica.lanes and lanes != 0:
            self.replica = Replica(self.wanted, lanes)
        shown, simulation = self.replica.load(state), self.replica.env.simulation
        if self.replica.env is self.policy_env:
            simulation.state.progress["served"] = ask(self.env, "served")
            if offline:
                simulation.instances = ask(self.env, "instance")
        return shown
