"""How one env is pictured: the board that draws its scenes, and the words around it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pygame

from whenv.render import theme
from whenv.render.board import Board


class Style(NamedTuple):
    shape: tuple[int, int]  # the board's width and height, in cells
    board: Callable[[pygame.Rect], Board[Any]]  # builds it in the rectangle that it may fill
    legend: Callable[[float], list[pygame.Surface]]  # draws its entries, given the pixels in a unit
    facts: list[str]  # for the heading, such as the number of boxes
    task: str  # what a policy has to do, in one line
    score: str = "cost per request"
    overlay: str = ""  # what the overlay shows, for the heading
    overlay_colour: theme.Colour = theme.OVERLAY
    keys: tuple[str, str] = ("one step", "overlay")  # what → plays, and what O shows
