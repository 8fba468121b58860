"""Envs that all hold the same episode, and the policies that play them."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, Generic

import gymnasium as gym

from whenv.core.errors import WhenvError, whole_number
from whenv.core.progress import progress
from whenv.core.registry import family_of, full_id, load
from whenv.core.settings import Settings, SettingsT
from whenv.envs.arguments import for_env
from whenv.playback.race import Person, PolicyPlayer, Race
from whenv.policies.make import build_policy, notes_of
from whenv.policies.specs import BuiltIn, find_factory
from whenv.render.scene import FASTEST, SLOWEST

IN_A_VIDEO = 30
_MOST_POLICIES = 12


class Playback(Generic[SettingsT]):
    """How a kind of env is watched. By default, policies keep level request by request."""

    player: type[PolicyPlayer] = PolicyPlayer
    race: type[Race] = Race

    def workload(self, given: object) -> object:
        """The workload to show, for the one that the user gave."""
        return given

    def in_a_video(self, settings: SettingsT) -> int:
        """How many requests a video has by default. A longer one is sped up."""
        return IN_A_VIDEO

    def length(self, player: PolicyPlayer, skip: int) -> float:
        """How long the video of a player's episode would be at speed 1, in default lengths."""
        return (player.now.total - skip) / self.in_a_video(player.env.get_wrapper_attr("settings"))

    def person(self, settings: SettingsT, env: gym.Env[Any, Any], seed: int) -> Person:
        """The player for `whenv play`."""
        raise WhenvError(
            f"{family_of(settings.env_id).name} cannot be played by hand: see policies run it with "
            f"whenv watch --env {settings.name}, or play another env"
        )


class Lineup:
    """Builds the envs and players of a race. `tell` is called with each note for the user."""

    def __init__(
        self,
        env: str,
        workload: object,
        workload_name: str,
        seed: int,
        arguments: dict[str, Any],
        tell: Callable[[str], object],
    ) -> None:
        self._id, self.seed = full_id(env), whole_number("--seed", seed, 0, 2**63 - 1)
        self._family, self.workload_name, self._tell = family_of(env), workload_name, tell
        self._playback: Playback = load(self._family.playback) or Playback()
        workload = self._playback.workload(workload)
        self._arguments: dict[str, Any] = {**for_env(env, arguments), "workload": workload}
        self.settings: Settings = self.new_env().get_wrapper_attr("settings")
        self.in_a_video = self._playback.in_a_video(self.settings)
        for note in self.settings.notes():
            tell(note)

    def end_after(self, requests: int) -> None:
        """Set the length of the episodes of later envs."""
        self._arguments["requests"] = requests

    def fitting_speed(self, players: Sequence[PolicyPlayer], skip: int) -> float:
        """The speed that keeps a video short, if it leaves out the first `skip` requests."""
        return min(max(1, self._playback.length(players[0], skip)), FASTEST)

    def race(self, players: Sequence[PolicyPlayer]) -> Race:
        return self._playback.race(players)

    def new_env(self) -> gym.Env[Any, Any]:
        # A policy's action reaches the env as it is, so that a bad one gets the env's own message.
        return gym.make(self._id, disable_env_checker=True, **self._arguments)

    def players(self, policies: Sequence[tuple[str, Any]]) -> list[PolicyPlayer]:
        """A player for each (label, spec). With none, the family's reference policy plays."""
        if len(policies) > _MOST_POLICIES:
            raise WhenvError(
                f"{len(policies)} policies do not fit in one picture: give at most "
                f"{_MOST_POLICIES}, or compare them with whenv bench"
            )
        default = self._family.reference
        return [
            self._player(name, spec) for name, spec in policies or [(default, BuiltIn(default))]
        ]

    def person(self) -> Person:
        return self._playback.person(self.settings, self.new_env(), self.seed)

    def _player(self, name: str, spec: Any) -> PolicyPlayer:
        env = self.new_env()
        env.action_space.seed(self.seed)
        factory = find_factory(spec, self._family)
        for note in notes_of(factory):
            self._tell(note)
        return self._playback.player(env, name, build_policy(factory, env, self.seed), self.seed)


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
