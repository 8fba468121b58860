"""How one env is pictured: the board that draws its scenes, and the words around it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pygame

from whenv.render import theme
from whenv.render.board import Board
from whenv.render.scene import Snapshot


class Panel(NamedTuple):
    """A drawing below each board, such as a chart."""

    height: int  # in units
    draw: Callable[[pygame.Surface, pygame.Rect, float, Any, Sequence[Any]], None]
    """Takes the canvas, its place, the pixels in a unit, its own scene, and those of all cards."""


def _served_of_total(now: Snapshot) -> str:
    return f"{now.served:,} of {now.total:,} served"


class Style(NamedTuple):
    shape: tuple[int, int]  # the board's width and height, in cells
    board: Callable[[pygame.Rect], Board[Any]]  # builds it in the rectangle that it may fill
    legend: Callable[[float], list[pygame.Surface]]  # draws its entries, given the pixels in a unit
    facts: list[str]  # for the heading, such as the number of boxes
    task: str  # what a policy has to do, in one line
    score: str = "cost per request"
    score_scale: float = 1.0  # turns the cost per request into the unit that `score` names
    tally: Callable[[Any], str] = _served_of_total  # how far a snapshot has got
    panel: Panel | None = None
    overlay: str = ""  # what the overlay shows, for the heading
    overlay_colour: theme.Colour = theme.OVERLAY
    keys: tuple[str, str] = ("one step", "overlay")  # what → plays, and what O shows
