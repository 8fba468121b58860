import sys

import pytest

import whenv.render  # noqa: F401  (It silences pygame's banner.)
from whenv.cli.app import main


@pytest.fixture(autouse=True)
def _dummy_display(monkeypatch):
    import pygame

    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    yield
    pygame.display.quit()


@pytest.fixture
def no_display(monkeypatch):
    for name in ("SDL_VIDEODRIVER", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs a command line in an empty folder, and returns its status, output and notes."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["whenv", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def user(monkeypatch):
    """Takes a generator, which is run on after each frame and yields the events to post.

    Every frame takes a twentieth of a second, however fast the machine is. Once the generator is
    done, the window is closed.
    """
    import pygame

    class Clock:
        def tick(self, rate):
            return 50

    def act(script):
        def flip():
            for event in next(script, [pygame.Event(pygame.QUIT)]):
                pygame.event.post(event)

        monkeypatch.setattr(pygame.display, "flip", flip)

    monkeypatch.setattr(pygame, "Clock", Clock)
    monkeypatch.setattr(pygame.event, "wait", lambda timeout: pygame.event.poll())
    return act
