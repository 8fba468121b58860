"""The window's loop while a race is watched."""

from whenv.playback.race import Race
from whenv.render.window import Window


def watch_race(window: Window, race: Race) -> None:
    """Play until the window is closed. With no visible window, stop when the race ends."""
    while not window.closed and (window.seen or not race.over):
        window.poll(at_rest=race.over)
        _advance(window, race)
        window.show(race.scenes, race.labels)


def _advance(window: Window, race: Race) -> None:
    seconds = window.tick()
    if window.stepping:
        race.advance_one_step(seconds)
        window.stepping = race.moving
    elif not window.paused:
        race.advance(seconds)
