"""One lane's panel: who plays, the running figures, the board and a caption."""

from collections.abc import Sequence

import pygame

from whenv.render import theme
from whenv.render.scene import Label, Scene, cost_of
from whenv.render.style import Style
from whenv.render.text import put, text

# In units, which are pixels at the natural size.
_PAD, _HEAD, _FOOT = 18, 82, 46
_BELOW_BOARD = 26  # The part of the foot that stays beside the board, which may draw on it.
NARROWEST = 340


def around_board(style: Style) -> tuple[int, int]:
    """The width and the height that a card needs besides its board, in units."""
    return 2 * _PAD, _HEAD + _FOOT + (style.panel.height + _PAD if style.panel else 0)


class Card:
    def __init__(self, style: Style, rect: pygame.Rect, unit: float) -> None:
        self._rect, self._unit, self._style = rect, unit, style
        self._inner = rect.inflate(-2 * round(_PAD * unit), 0)
        room = self._inner.move(0, round(_HEAD * unit))
        room.height = max(1, room.height - round(around_board(style)[1] * unit))
        self.board = style.board(room)
        self._panel_top = room.bottom + round(_BELOW_BOARD * unit)

    def draw_ground(self, canvas: pygame.Surface) -> None:
        pygame.draw.rect(canvas, theme.CARD, self._rect, border_radius=round(10 * self._unit))
        self.board.draw_ground(canvas)

    def draw_panel(self, canvas: pygame.Surface, scene: Scene, scenes: Sequence[Scene]) -> None:
        if panel := self._style.panel:
            inner, unit = self._inner, self._unit
            rect = pygame.Rect(inner.left, self._panel_top, inner.width, panel.height * unit)
            panel.draw(canvas, rect, unit, scene, scenes)

    def draw_words(
        self, canvas: pygame.Surface, scene: Scene, label: Label, rivals: list[float]
    ) -> None:
        """`rivals` holds the cost per request on every card that this one is compared with."""
        inner, unit = self._inner, self._unit
        self._draw_name(canvas, scene, label, inner.top + round(24 * unit))
        self._draw_cost(canvas, scene, rivals, inner.top + round(53 * unit))
        caption = text(scene.caption, 14 * unit, theme.TEXT, room=inner.width)
        put(canvas, caption, center=(inner.centerx, inner.bottom - round(19 * unit)))

    def _draw_name(self, canvas: pygame.Surface, scene: Scene, label: Label, y: int) -> None:
        inner, unit, now = self._inner, self._unit, scene.snapshot
        count = text(self._style.tally(now), 13 * unit, theme.MUTED)
        room = put(canvas, count, midright=(inner.right, y + unit)).left - inner.left - 12 * unit
        badge = text("offline", 12 * unit, theme.FLOOR, bold=True)
        room -= (badge.width + 20 * unit) * label.offline
        name = text(label.name, 19 * unit, theme.TEXT, bold=True, room=int(room))
        right = put(canvas, name, midleft=(inner.left, y)).right
        if label.offline:
            pill = badge.get_rect(midleft=(right + 14 * unit, y + unit))
            shape = pill.inflate(12 * unit, 4 * unit)
            pygame.draw.rect(canvas, theme.WARNING, shape, border_radius=round(5 * unit))
            canvas.blit(badge, pill)

    def _draw_cost(self, canvas: pygame.Surface, scene: Scene, rivals: list[float], y: int) -> None:
        inner, unit, cost = self._inner, self._unit, cost_of(scene.snapshot)
        leads = cost is not None and bool(rivals) and min(rivals) == cost < max(rivals)
        colour = theme.ACCESS if leads else theme.TEXT
        score = (cost or 0) * self._style.score_scale
        figure = "–" if cost is None else f"{score:,.{2 if score < 1000 else 0}f}"
        heading = text(self._style.score, 14 * unit, theme.MUTED)
        left = put(canvas, heading, midleft=(inner.left, y)).right + round(12 * unit)
        number = text(figure, 22 * unit, colour, bold=True)
        right = put(canvas, number, midright=(inner.right, y)).left
        if cost and len(rivals) > 1:
            # A track of fixed length, so that the bars of all cards are to one scale.
            track = min(right - 6 * unit, inner.right - 96 * unit) - left
            bar = pygame.Rect(left, y - 4 * unit, max(1, track * cost / max(rivals)), 10 * unit)
            shade = theme.ACCESS if leads else theme.MUTED
            pygame.draw.rect(canvas, shade, bar, border_radius=round(3 * unit))
