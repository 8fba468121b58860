"""A person as a player: clicks on cells become actions."""

import itertools
from abc import abstractmethod
from collections import deque
from dataclasses import replace
from typing import Any

import gymnasium as gym
import numpy as np

from whenv.chains.render.scene import Flight, Scene
from whenv.chains.render.snapshot import Snapshot
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.cells import DX, DY, EMPTY, NONE, WALL
from whenv.core.types import Array
from whenv.playback.lineup import Playback
from whenv.playback.race import Person
from whenv.render.reel import Reel
from whenv.render.scene import places


class ChainPerson(Person):
    now: Snapshot
    reel: Reel[Scene]
    simulation: ChainSimulation

    @abstractmethod
    def lit(self) -> Array:
        """The cells that may be clicked now."""

    def scene(self, pointer: int) -> Scene:
        if self.choose() is not None:
            return self.reel.scene
        lit = self.lit()
        return self._marked(replace(self.reel.scene, lit=lit), pointer if pointer in lit else NONE)

    @abstractmethod
    def _marked(self, scene: Scene, pointer: int) -> Scene:
        """The scene with what a click on `pointer` would do."""


class Chainer(ChainPerson):
    hint = "Click where the displaced box goes. End on a dot, or press Enter for the ringed cell."

    def choose(self) -> int | None:
        return None if len(self.lit()) else self.simulation.cells

    def lit(self) -> Array:
        return np.flatnonzero(self.simulation.state.mask[0, :-1])

    def click(self, cell: int) -> None:
        if cell in self.lit():
            self.take(cell)

    def press_enter(self) -> None:
        self.take(self.simulation.cells)

    def _marked(self, scene: Scene, pointer: int) -> Scene:
        head = self.now.draft[-1]
        box = self.simulation.state.grid[0, head]
        trace = () if pointer == NONE else places(self.now.floor, [head, pointer])
        return replace(scene, trace=trace, caption=f"{scene.caption}. Where does box {box} go?")


class Mover(ChainPerson):
    """Picks up a box with one click, and puts it down with the next."""

    _held = NONE  # a cell

    def choose(self) -> Any:
        met = len(self.now.draft) < 2 and not self.simulation.state.progress["strays"][0]
        return np.zeros(self.env.action_space.shape or (), np.int64) if met else None

    def click(self, cell: int) -> None:
        if self._held != NONE and cell in self._targets():
            self._move_to(cell)
            self._held = NONE
        else:
            self._held = cell if cell != self._held and cell in self._movable() else NONE

    def press_enter(self) -> None:
        self._held = NONE

    def lit(self) -> Array:
        return self._movable() if self._held == NONE else self._targets()

    def _marked(self, scene: Scene, pointer: int) -> Scene:
        if self._held == NONE:
            return replace(scene, caption=f"{scene.caption}. Pick a box.")
        box, floor = int(self.simulation.state.grid[0, self._held]), self.now.floor
        others = [flight for flight in scene.flights if flight.box != box]
        return replace(
            scene,
            flights=[Flight(box, places(floor, [self._held])[0], 1), *others],
            trace=() if pointer == NONE else places(floor, [self._held, pointer]),
            caption=f"{scene.caption}. Where does box {box} go?",
        )

    @abstractmethod
    def _movable(self) -> Array:
        """The cells whose boxes may be picked up."""

    @abstractmethod
    def _targets(self) -> Array:
        """The cells where the held box may go."""

    @abstractmethod
    def _move_to(self, cell: int) -> None: ...


class Swapper(Mover):
    hint = "Click a box, then the slot to swap it with. Enter puts it back."

    def _movable(self) -> Array:
        return self.now.where

    def _targets(self) -> Array:
        slots = self.now.floor.slot_indices
        targets: Array = slots[slots != self._held]
        return targets

    def _move_to(self, cell: int) -> None:
        self.take(np.array([self._held, cell]))


class Slider(Mover):
    hint = "Click a box, then a cell to slide it to. No box may be left in a corridor."

    def _movable(self) -> Array:
        return np.flatnonzero(self.simulation.state.mask[0].reshape(-1, 4).any(axis=1))

    def _targets(self) -> Array:
        return np.array(list(self._routes()), int)

    def _move_to(self, cell: int) -> None:
        routes, actions = self._routes(), deque[int]()
        while cell != self._held:
            actions.appendleft(routes[cell])
            cell = routes[cell] // 4
        served = self.now.served
        # The request may be served on the way, and then the box must stay where it is.
        for action in itertools.takewhile(lambda _: not self.has_served(served + 1), actions):
            self.take(action)

    def _routes(self) -> dict[int, int]:
        """For each cell that the held box can reach, the last action of a shortest way there."""
        floor, grid = self.now.floor, self.simulation.state.grid[0]
        free = ((grid > WALL) & (grid <= EMPTY)).tolist()
        routes: dict[int, int] = {}
        frontier = deque([self._held])
        while frontier:
            y, x = divmod(cell := frontier.popleft(), floor.width)
            for direction, (dx, dy) in enumerate(zip(DX, DY, strict=True)):
                onto = floor.index((x + dx, y + dy))
                inside = 0 <= x + dx < floor.width and 0 <= y + dy < floor.height
                if inside and free[onto] and onto not in routes:
                    routes[onto] = cell * 4 + direction
                    frontier.append(onto)
        return routes


class ChainPlayback(Playback[ChainSettings]):
    def person(self, settings: ChainSettings, env: gym.Env[Any, Any], seed: int) -> Person:
        if not settings.single_moves:
            return Chainer(env, seed)
        return (Swapper if settings.floor.motion == "swap" else Slider)(env, seed)


PLAYBACK = ChainPlayback()
