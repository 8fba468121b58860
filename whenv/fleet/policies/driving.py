"""A policy of `Fleet-v0` on `FleetMoves-v0`: it gives the destinations, and the router drives."""

from typing import Any, cast

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.types import Array, Observation
from whenv.fleet.rules.play import assign_lanes, drive_one_tick
from whenv.fleet.rules.state import LIFTING, LOWERING, ROBOT_FIELDS
from whenv.fleet.simulation import FleetSimulation
from whenv.policies.lens import Lens, Replica
from whenv.policies.predicting import Predicting
from whenv.policies.unwrap import ask, report_illegal

_ROUTER_FIELDS = np.isin(ROBOT_FIELDS[:-1], ("goal", "underway", "resting", "evicted", "leading"))


class Driving(Predicting):
    """Keeps the destinations on a private `Fleet-v0`, which plays each tick ahead of the env.

    A lane that differs from the private copy, as in a new episode, is given new destinations.
    """

    def __init__(self, policy: Any, lens: Lens, replica: Replica) -> None:
        super().__init__(policy)
        self._lens, self._replica = lens, replica
        self._simulation = cast(FleetSimulation, replica.env.simulation)
        self.whenv_view, self.whenv_env = lens.settings.view, lens.settings.name

    @property
    def blocked(self) -> Array:
        """`[lane, cell]` -> the robot ticks that the router has spent blocked there so far."""
        return self._simulation.state.blocked

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Array | None = None,
        deterministic: bool = False,
    ) -> tuple[Any, Any]:
        replica, seen = self._replica, self._lens.read(observation)[0]
        simulation = self._simulation
        if simulation.lanes_in(seen) != replica.lanes:
            raise WhenvError("a policy that the router drives takes its own env's observations")
        self._follow(simulation, seen)
        if getattr(self._policy, "offline", False):
            simulation.instances = ask(self._lens.env, "instance")
        illegal: dict[int, list[str]] = {}
        while (deciding := simulation.state.progress["deciding"] != NONE).any():
            shown = replica.observe()
            action, state = self.ask(shown, state, episode_start, deterministic, replica)
            for lane, reason in replica.illegal(goals := replica.decode(action)).items():
                if deciding[lane]:
                    illegal.setdefault(lane, []).append(reason)
            assign_lanes(simulation.tables, simulation.state, goals)
            episode_start = None if episode_start is None else np.zeros_like(episode_start)
        for lane, reasons in illegal.items():
            report_illegal(self._lens.env, lane, reasons)
        drive_one_tick(simulation.tables, simulation.state)
        moves = simulation.state.moves.copy()
        return moves[0] if replica.lanes is None else moves, state

    @property
    def time_spent(self) -> Array:
        """`[lane, share]` -> the robot ticks so far, as `Fleet-v0` counts them."""
        return self._simulation.state.time_spent

    def _follow(self, simulation: FleetSimulation, seen: Observation) -> None:
        """Load the env's state, but keep the router's fields in the lanes that went as planned."""
        ahead = {key: array.copy() for key, array in simulation.arrays.items()}
        simulation.load(seen)
        now, split = simulation.arrays, ahead["robots"].shape[-1]
        was, robots = (np.concatenate([of["robots"], of["status"]], -1) for of in (ahead, now))
        same = (was == robots)[..., ~_ROUTER_FIELDS].all(axis=(1, 2))
        same &= (ahead["grid"] == now["grid"]).all(axis=(1, 2))
        same &= ahead["clock"][:, 0] == now["clock"][:, 0]
        field = dict(zip(ROBOT_FIELDS, np.moveaxis(robots, -1, 0), strict=False))
        handles = (field["task"] == LIFTING) | (field["task"] == LOWERING)
        field["goal"][handles] = simulation.state.robots["cell"][handles]  # Reserve their slots.
        robots[same] = was[same]
        simulation.load(now | {"robots": robots[..., :split], "status": robots[..., split:]})
