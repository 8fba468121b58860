"""Draw a floor with robots, and the requests that wait at each access point."""

import pygame

from whenv.fleet.render.board import RobotBoard
from whenv.fleet.timed.render.motion import TimedScene


class TimedBoard(RobotBoard[TimedScene]):
    _smallest_badge = 11

    def draw(self, canvas: pygame.Surface, scene: TimedScene, overlay: bool) -> None:
        self._draw_fleet(canvas, scene.fleet, overlay)
        for cell, count in zip(self._points, scene.snapshot.queues.tolist(), strict=True):
            if count:
                self._draw_queue(canvas, cell, count, f"{count:,} waiting")
