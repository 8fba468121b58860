"""Several players on the same requests, kept in step with each other."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import gymnasium as gym
import numpy as np

from whenv.core.simulation import Simulation
from whenv.render.reel import Reel
from whenv.render.renderer import renderer_of
from whenv.render.scene import Label, Snapshot


class Player(ABC):
    """An env that is being played, and the animation of its steps. Step it through `take`."""

    def __init__(self, env: gym.Env[Any, Any], label: Label, seed: int) -> None:
        self.env, self.label = env, label
        self.simulation: Simulation = env.get_wrapper_attr("simulation")
        self._renderer = renderer_of(self.simulation.settings)
        self.observation, _ = env.reset(seed=seed)
        self.cut()

    def cut(self) -> None:
        """Show the env as it is now, with no motion."""
        self.now: Snapshot = self._renderer.snapshot(self.simulation, 0)
        self.reel: Reel[Any] = Reel(self._renderer.still(self.now))

    @abstractmethod
    def choose(self) -> Any:
        """The next action, or None if there is none yet."""

    def step(self) -> bool:
        """Add the next step to the reel. Returns whether there was one."""
        if (action := self.choose()) is None:
            return False
        self.take(action)
        return True

    def take(self, action: Any) -> None:
        self.observation = self.env.step(action)[0]
        before, self.now = self.now, self._renderer.snapshot(self.simulation, 0)
        self.reel.add(self._renderer.step_clips(before, self.now, self.simulation, 0))
        if self.now.ended:
            self.announce()

    def announce(self) -> None:
        self.reel.add(self._renderer.announce(self.now))

    def has_served(self, requests: int) -> bool:
        return self.now.ended or self.now.served >= requests


class PolicyPlayer(Player):
    def __init__(self, env: gym.Env[Any, Any], name: str, policy: Any, seed: int) -> None:
        self._policy, self._memory, self._fresh = policy, None, True
        super().__init__(env, Label.of(name, policy), seed)

    def choose(self) -> Any:
        action, self._memory = self._policy.predict(
            self.observation, self._memory, np.array([self._fresh]), deterministic=True
        )
        self._fresh = False
        return action

    def skip(self, requests: int, on_served: Callable[[], object]) -> None:
        """Play up to so many requests without a picture."""
        ended = self.now.ended
        while requests > 0 and not ended:
            self.observation, _, terminated, truncated, info = self.env.step(self.choose())
            ended = terminated or truncated
            for _ in range(min(int(info["served"]), requests)):
                requests -= 1
                on_served()
        self.cut()


class Person(Player):
    """A player whose clicks on cells become actions."""

    hint: str
    """How to play, in one line."""

    def __init__(self, env: gym.Env[Any, Any], seed: int) -> None:
        super().__init__(env, Label("you"), seed)

    @abstractmethod
    def click(self, cell: int) -> None:
        """Handle a click on a cell, or on NONE off the floor. A meaningless click is ignored."""

    @abstractmethod
    def press_enter(self) -> None:
        """Handle the Enter key, or the right mouse button."""

    @abstractmethod
    def scene(self, pointer: int) -> Any:
        """The scene on this person's turn, with the mouse over the cell `pointer`."""


class Race:
    """All players start on a request together, and the next comes when all have served it.

    With a `leader`, the others start on a request only once the leader has served it.
    """

    def __init__(self, players: Sequence[Player], leader: Player | None = None) -> None:
        self.players, self._leader = players, leader
        self.round = max(player.now.served for player in players)
        """The requests that have been announced."""
        self._next_round()

    @property
    def scenes(self) -> list[Any]:
        return [player.reel.scene for player in self.players]

    @property
    def labels(self) -> list[Label]:
        return [player.label for player in self.players]

    @property
    def served(self) -> int:
        """The requests that every player has served."""
        return min(player.now.served for player in self.players)

    @property
    def moving(self) -> bool:
        return any(player.reel.moving for player in self.players)

    @property
    def over(self) -> bool:
        return not self.moving and all(player.now.ended for player in self.players)

    def advance(self, seconds: float) -> None:
        """Let time pass, taking steps as they are needed."""
        while True:
            seconds = min([self._run(player, seconds) for player in self.players])
            if self.moving or self.over or not self._all_served:
                return
            self._next_round()

    def advance_one_step(self, seconds: float) -> None:
        """Let time pass in the steps that are showing. If none is, start one for each player."""
        if not self.moving:
            if self._all_served:
                self._next_round()
            else:
                for player in self.players:
                    self._step(player)
        for player in self.players:
            player.reel.advance(seconds)

    @property
    def _all_served(self) -> bool:
        return all(player.has_served(self.round) for player in self.players)

    def _run(self, player: Player, seconds: float) -> float:
        """Play for up to `seconds`. Returns the time left over if the player has to wait."""
        seconds = player.reel.advance(seconds)
        while not player.reel.moving and self._step(player):
            seconds = player.reel.advance(seconds)
        return seconds

    def _step(self, player: Player) -> bool:
        leader = self._leader or player
        held_back = player is not leader and not leader.has_served(self.round)
        return not held_back and not player.has_served(self.round) and player.step()

    def _next_round(self) -> None:
        self.round += 1
        for player in self.players:
            if not player.now.ended:
                player.announce()
