"""The window, and the keys that every window has."""

import os
import sys
from collections.abc import Sequence

import pygame

from whenv.core.errors import WhenvError
from whenv.core.settings import Settings
from whenv.render.painter import Painter
from whenv.render.renderer import renderer_of
from whenv.render.scene import FASTEST, SLOWEST, Label, Look, Scene

_FRAMES_PER_SECOND = 60
_LONGEST_FRAME = 0.1  # Seconds. A longer delay does not make the animation jump.
_IDLE_WAIT = 250  # Milliseconds. Short, as Ctrl-C has no effect while SDL waits.
_SCREEN_SHARE = 0.9
_UNSEEN_DRIVERS = ("dummy", "offscreen")
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
_NO_DISPLAY = "there is no display to open a window on"
_FASTER = (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS, pygame.K_UP)
_SLOWER = (pygame.K_MINUS, pygame.K_KP_MINUS, pygame.K_DOWN)


class NoDisplayError(WhenvError):
    """There is no screen to open a window on."""


def playback_hint(settings: Settings) -> str:
    step, overlay = renderer_of(settings).style(settings).keys
    return f"Space pause   → {step}   + faster   - slower   O {overlay}   Q quit"


def start_display() -> None:
    """Start pygame's video alone: `pygame.init()` would start audio too, which can take seconds."""
    # SDL would turn SIGTERM into a click on the close button, which does not end a training run.
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        # SDL's own search would find none either, and print errors on the way.
        raise NoDisplayError(_NO_DISPLAY)
    try:
        pygame.display.init()
    except pygame.error as error:
        raise NoDisplayError(f"{_NO_DISPLAY} ({error})") from None
    if pygame.display.get_driver() in _UNSEEN_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
        pygame.display.quit()
        raise NoDisplayError(_NO_DISPLAY)


class Window:
    """A resizable window. pygame has one for each process, so two of these share it."""

    def __init__(self, painter: Painter, look: Look) -> None:
        self.painter, self._look = painter, look
        self.paused = self.closed = False
        self.stepping = False
        """Whether one step is to be played in a pause. The caller clears it afterwards."""
        self._clock = pygame.Clock()
        self._open()

    @property
    def seen(self) -> bool:
        """False under a driver that shows nothing, where nobody can press a key."""
        return pygame.display.get_driver() not in _UNSEEN_DRIVERS

    def poll(self, at_rest: bool = False) -> list[pygame.Event]:
        """Obey the common keys, and return all events. While nothing moves, wait a bit for one."""
        if not pygame.display.get_init():  # Another env was closed, and took the window along.
            self._open()
        idle = at_rest or (self.paused and not self.stepping)
        events = [pygame.event.wait(_IDLE_WAIT)] if idle else []
        events += pygame.event.get()
        for event in events:
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                self.closed = True
            elif event.type == pygame.KEYDOWN:
                self._press(event.key)
        return events

    def tick(self) -> float:
        """Wait for the next frame. Returns how much time passes in the motion."""
        seconds = min(self._clock.tick(_FRAMES_PER_SECOND) / 1000, _LONGEST_FRAME)
        return 0.0 if self.paused and not self.stepping else seconds * self._look.speed

    def show(self, scenes: Sequence[Scene], labels: Sequence[Label]) -> None:
        screen = pygame.display.get_surface() or self._open()
        if screen.size != self.painter.size:
            self.painter.resize(screen.size)
        status = (
            "paused" if self.paused else f"speed ×{self._look.speed:g}" * (self._look.speed != 1)
        )
        screen.blit(self.painter.paint(scenes, labels, self._look.overlay, status))
        pygame.display.flip()

    def close(self) -> None:
        # Not pygame.quit(), which would kill the fonts of other envs.
        pygame.display.quit()
        self.closed = True

    def _open(self) -> pygame.Surface:
        start_display()
        (width, height), desktop = self.painter.size, pygame.display.get_desktop_sizes()[0]
        size = min(width, _SCREEN_SHARE * desktop[0]), min(height, _SCREEN_SHARE * desktop[1])
        pygame.display.set_caption(f"whenv: {self.painter.name}")
        return pygame.display.set_mode(size, pygame.RESIZABLE)

    def _press(self, key: int) -> None:
        if key in (pygame.K_q, pygame.K_ESCAPE):
            self.closed = True
        elif key == pygame.K_SPACE:
            self.paused, self.stepping = not self.paused, False
        elif key in (pygame.K_RIGHT, pygame.K_n):
            self.paused = self.stepping = True
        elif key in _FASTER:
            self._look.speed = min(self._look.speed * 2, FASTEST)
        elif key in _SLOWER:
            self._look.speed = max(self._look.speed / 2, SLOWEST)
        elif key == pygame.K_o:
            self._look.overlay = not self._look.overlay
