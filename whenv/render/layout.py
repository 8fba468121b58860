"""Where things go in a picture of some size: a heading, a grid of cards, the legend, key hints."""

import math
from typing import NamedTuple

import pygame

from whenv.render import card, legend
from whenv.render.board import cell_size
from whenv.render.style import Style

Size = tuple[int, int]

_SMALL_TYPE = 0.85  # Text shrinks this far with the boards, and further only if it must.

# In units, which are pixels at the natural size.
MARGIN, HEADING, HINT_ROW = 12, 62, 20
_NARROWEST = 560
_LOWEST_BOARD = 120
_LEGEND = 3 * legend.ROW  # The height kept for the legend. A longer one shrinks the boards.
_BOARD, _LARGEST_BOARD = (440, 440), (656, 552)
_CELL = (32, 96)  # The smallest cell that a board grows for, and the largest cell, in pixels.


class Layout(NamedTuple):
    size: Size
    unit: float  # pixels
    cards: list[pygame.Rect]
    legend: list[pygame.Surface]  # its rows


def natural_size(style: Style, cards: int, hint_rows: int) -> Size:
    """The size at which the picture reads best. Video codecs want multiples of 16."""
    shape = style.shape
    roomy = min(cell_size(shape, _LARGEST_BOARD), _CELL[0])
    cell = min(max(cell_size(shape, _BOARD), roomy), _CELL[1])
    columns = cards if cards <= 3 else math.ceil(cards / math.ceil(cards / 4 + 0.01))
    board = shape[0] * cell, max(shape[1] * cell, _LOWEST_BOARD + _LEGEND)
    width, height = _extent(style, board, cards, columns, hint_rows)
    width = 16 * math.ceil(width / 16)
    height += legend.ROW * len(_legend(style, width, 1))
    return width, 16 * math.ceil(height / 16)


def arrange(style: Style, cards: int, hint_rows: int, size: Size) -> Layout:
    """Of the layouts with the largest text, the one with the largest boards."""
    natural = natural_size(style, cards, hint_rows)
    growth = max(_SMALL_TYPE, min(size[0] / natural[0], size[1] / natural[1]))
    units = {}
    for columns in range(1, cards + 1):
        width, height = _extent(style, (0, _LOWEST_BOARD), cards, columns, hint_rows)
        units[columns] = min(growth, size[0] / width, size[1] / (height + _LEGEND))
    unit = max(units.values())
    rows = _legend(style, size[0], unit)
    foot = (legend.ROW * len(rows) + HINT_ROW * hint_rows + MARGIN) * unit
    area = pygame.Rect(0, HEADING * unit, size[0], size[1] - HEADING * unit - foot)
    grids = [_grid(area, cards, columns, unit) for columns in units if units[columns] == unit]
    best = max(grids, key=lambda grid: _board_scale(style, grid[0], unit))
    return Layout(size, unit, best, rows)


def _extent(
    style: Style, board: tuple[float, float], cards: int, columns: int, hint_rows: int
) -> Size:
    """The size of the picture without its legend."""
    around = card.around_board(style)
    card_width = max(board[0] + around[0], card.NARROWEST)
    card_height = board[1] + around[1]
    width = max(columns * (card_width + MARGIN) + MARGIN, _NARROWEST)
    height = math.ceil(cards / columns) * (card_height + MARGIN)
    return math.ceil(width), math.ceil(HEADING + height + HINT_ROW * hint_rows + MARGIN)


def _legend(style: Style, width: int, unit: float) -> list[pygame.Surface]:
    room = round(width - 2 * MARGIN * unit)
    return legend.legend_rows(style.legend(max(unit, 0.25)), room, max(unit, 0.25))


def _grid(area: pygame.Rect, cards: int, columns: int, unit: float) -> list[pygame.Rect]:
    gap = round(MARGIN * unit)
    width, height = (area.width - gap) // columns, area.height // math.ceil(cards / columns)
    places = (divmod(index, columns) for index in range(cards))
    return [
        pygame.Rect(gap + column * width, area.top + row * height, width - gap, height - gap)
        for row, column in places
    ]


def _board_scale(style: Style, rect: pygame.Rect, unit: float) -> float:
    width, height = (
        side - unit * taken for side, taken in zip(rect.size, card.around_board(style), strict=True)
    )
    return min(width / style.shape[0], height / style.shape[1])
