"""Envs that all hold the same episode, and the policies that play them."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import gymnasium as gym

from whenv.core.errors import WhenvError, whole_number
from whenv.core.progress import progress
from whenv.core.registry import ALL_IDS, full_id
from whenv.fleet.playback import FleetPlayer, FleetRace
from whenv.playback.race import PolicyPlayer, Race
from whenv.policies.make import build_policy, notes_of
from whenv.policies.specs import find_factory
from whenv.render.scene import FASTEST, SLOWEST
from whenv.simulation.families import FAMILIES, FLEET_FAMILIES, Family
from whenv.workloads import Workload
from whenv.workloads.replay import left_out_notes

IN_A_VIDEO = 30
"""Requests: how many by default, and how many at speed 1 unless a speed is given."""
A_ROBOT_IN_A_VIDEO = 5
"""The same on a fleet, for each robot."""
_MOST_POLICIES = 12


class _Parts(NamedTuple):
    player: type[PolicyPlayer]
    race: type[Race]
    policy: str  # the default
    in_a_video: Callable[[Any], int]  # from the settings


_PARTS: dict[Family, _Parts] = {
    **dict.fromkeys(FAMILIES, _Parts(PolicyPlayer, Race, "block-lru", lambda _: IN_A_VIDEO)),
    **dict.fromkeys(
        FLEET_FAMILIES,
        _Parts(FleetPlayer, FleetRace, "nearest", lambda fleet: A_ROBOT_IN_A_VIDEO * fleet.robots),
    ),
}


class Lineup:
    """`tell` takes the notes for the user."""

    def __init__(
        self,
        env: str,
        workload: Workload,
        workload_name: str,
        seed: int,
        arguments: dict[str, Any],
        tell: Callable[[str], object],
    ) -> None:
        self._id, self.seed = full_id(env, ALL_IDS), whole_number("--seed", seed, 0, 2**63 - 1)
        self.workload_name, self._tell = workload_name, tell
        self._arguments: dict[str, Any] = {**arguments, "workload": workload}
        self.settings = self.new_env().get_wrapper_attr("settings")
        self._parts = _PARTS[self.settings.family]
        self.in_a_video = self._parts.in_a_video(self.settings)
        for note in left_out_notes(self.settings.workload, self.settings.boxes):
            tell(note)

    def end_after(self, requests: int) -> None:
        """Set the length of the episodes of later envs."""
        self._arguments["requests"] = requests

    def fitting_speed(self, requests: int) -> float:
        """The speed that keeps a video of so many requests short."""
        return min(max(1, requests / self.in_a_video), FASTEST)

    def race(self, players: Sequence[PolicyPlayer]) -> Race:
        return self._parts.race(players)

    def new_env(self) -> gym.Env[Any, Any]:
        # A policy's action reaches the env as it is, so that a bad one gets the env's own message.
        return gym.make(self._id, disable_env_checker=True, **self._arguments)

    def players(self, policies: Sequence[tuple[str, Any]]) -> list[PolicyPlayer]:
        """From each one's label and spec. With none, the family's reference plays."""
        if len(policies) > _MOST_POLICIES:
            raise WhenvError(
                f"{len(policies)} policies do not fit in one picture: give at most "
                f"{_MOST_POLICIES}, or compare them with whenv bench"
            )
        default = self._parts.policy
        return [self._player(name, spec) for name, spec in policies or [(default, default)]]

    def _player(self, name: str, spec: Any) -> PolicyPlayer:
        env = self.new_env()
        env.action_space.seed(self.seed)
        factory = find_factory(spec, self.settings.family)
        for note in notes_of(factory):
            self._tell(note)
        return self._parts.player(env, name, build_policy(factory, env, self.seed), self.seed)


def checked_speed(speed: float) -> float:
    if not isinstance(speed, int | float) or not SLOWEST <= speed <= FASTEST:
        raise WhenvError(f"--speed {speed!r} is out of range: give one from {SLOWEST} to {FASTEST}")
    return speed


def check_skip(players: Sequence[PolicyPlayer], requests: int) -> None:
    if requests >= (total := players[0].now.total):
        raise WhenvError(
            f"--skip {requests} leaves none of the {total:,} requests to see: skip fewer"
        )


def skip_ahead(players: Sequence[PolicyPlayer], requests: int) -> None:
    """Play so many requests without a picture."""
    served = itertools.count(1)
    with progress("playing", requests * len(players), quiet=not requests) as report:
        for player in players:
            player.skip(requests, lambda: report(next(served)))
