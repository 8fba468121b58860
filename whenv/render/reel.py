"""Clips of motion, and a reel that plays them in turn."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

Shown = TypeVar("Shown")
"""A kind of scene."""


class Clip(NamedTuple, Generic[Shown]):
    seconds: float
    scene_at: Callable[[float], Shown]  # takes the share of the clip that has passed


class Reel(Generic[Shown]):
    """Clips waiting to be played, and the scene that is showing."""

    def __init__(self, scene: Shown) -> None:
        self._clips: deque[Clip[Shown]] = deque()
        self._clock = 0.0
        self._rest = scene

    @property
    def moving(self) -> bool:
        return bool(self._clips)

    @property
    def scene(self) -> Shown:
        if not self._clips:
            return self._rest
        return self._clips[0].scene_at(self._clock / self._clips[0].seconds)

    def add(self, clips: Iterable[Clip[Shown]]) -> None:
        self._clips.extend(clips)

    def advance(self, seconds: float) -> float:
        """Let time pass. Returns what is left of it once all clips are played."""
        while self._clips:
            left = self._clips[0].seconds - self._clock
            if seconds < left:
                self._clock += seconds
                return 0.0
            seconds -= left
            self._rest, self._clock = self._clips.popleft().scene_at(1.0), 0.0
        return seconds
