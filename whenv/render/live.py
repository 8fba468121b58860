"""What runs in a window: a race to watch, a game to play, and an env's `human` mode."""

from collections.abc import Sequence

import pygame

from whenv.render.motion import Reel, announce, step_clips
from whenv.render.person import Person
from whenv.render.race import Race
from whenv.render.scene import Label, still
from whenv.render.snapshot import Snapshot
from whenv.render.window import Window
from whenv.simulation.simulation import Simulation

_ENTER = (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_c)


def watch_race(window: Window, race: Race) -> None:
    """Until the window is closed. The last picture stays up, if anyone can see it."""
    while not window.closed and (window.seen or not race.over):
        window.poll(at_rest=race.over)
        _advance(window, race)
        window.show(race.scenes, race.labels)


def play_race(window: Window, race: Race, person: Person) -> None:
    """The same, with the mouse for `person`, who is the race's first player."""
    pointer = (-1, -1)
    while not window.closed and (window.seen or not race.over):
        board = window.painter.cards[0].board
        for event in window.poll(at_rest=not race.moving):
            if event.type == pygame.MOUSEMOTION:
                pointer = event.pos
            if person.has_served(race.round):
                continue
            button = event.button if event.type == pygame.MOUSEBUTTONDOWN else None
            key = event.key if event.type == pygame.KEYDOWN else None
            if button == pygame.BUTTON_LEFT and person.choose() is None:
                person.click(board.cell_at(event.pos))
            elif button == pygame.BUTTON_RIGHT or key in _ENTER:
                person.press_enter()
        window.paused = False  # A game waits for its player anyway.
        race.advance(window.tick())
        scenes = race.scenes
        if not person.has_served(race.round):
            scenes[0] = person.scene(board.cell_at(pointer))
        window.show(scenes, race.labels)


def _advance(window: Window, race: Race) -> None:
    seconds = window.tick()
    if window.stepping:
        race.advance_one_step(seconds)
        window.stepping = race.moving
    elif not window.paused:
        race.advance(seconds)


class Tracker:
    """Follows the first lanes of a simulation that someone else steps."""

    def __init__(self, window: Window, simulation: Simulation) -> None:
        self.window, self._simulation = window, simulation
        self._seen: list[Snapshot | None] = [None] * len(window.painter.cards)

    def catch_up(self, labels: Sequence[Label]) -> None:
        """Play the motion since the last call. A pause holds up the caller."""
        window, reels = self.window, [self._reel(lane) for lane in range(len(self._seen))]
        moving = True
        while moving and not window.closed:
            window.poll()
            seconds = window.tick()
            for reel in reels:
                reel.advance(seconds)
            window.show([reel.scene for reel in reels], labels)
            moving = any(reel.moving for reel in reels)
        window.stepping = False

    def _reel(self, lane: int) -> Reel:
        before, now = self._seen[lane], Snapshot.of(self._simulation, lane)
        self._seen[lane], reel = now, Reel(still(now))
        if before is None or before.episode is not now.episode or now.served > before.served + 1:
            reel.add([announce(now)])
        elif (before.served, before.spent, before.pending) != (now.served, now.spent, now.pending):
            reel.add(step_clips(before, now, self._simulation, lane))
            if now.served > before.served or now.ended:
                reel.add([announce(now)])
        return reel
