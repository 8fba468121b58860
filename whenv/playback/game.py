"""The window's loop while a person plays."""

import pygame

from whenv.playback.race import Person, Race
from whenv.render.window import Window

_ENTER = (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_c)


def play_race(window: Window, race: Race, person: Person) -> None:
    """Play until the window is closed. The mouse controls `person`, the race's first player."""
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
