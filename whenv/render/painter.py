"""The whole picture."""

from collections.abc import Sequence

import numpy as np
import pygame

from whenv.core.settings import Settings
from whenv.core.types import Array
from whenv.render import layout, legend, theme
from whenv.render.card import Card
from whenv.render.layout import Size
from whenv.render.renderer import renderer_of
from whenv.render.scene import Label, Scene, cost_of
from whenv.render.text import put, text


class Painter:
    """Draws a scene for each of its cards. It needs no display."""

    def __init__(
        self, settings: Settings, cards: int = 1, workload: str = "", hints: Sequence[str] = ()
    ) -> None:
        self.name, self._style = settings.name, renderer_of(settings).style(settings)
        self._count, self._hints = cards, hints
        self._facts = " · ".join(filter(None, [*self._style.facts, workload]))
        self.resize(layout.natural_size(self._style, cards, len(hints)))

    def resize(self, size: Size) -> None:
        style, self.size = self._style, size
        self._layout = plan = layout.arrange(style, self._count, len(self._hints), size)
        self.cards = [Card(style, rect, plan.unit) for rect in plan.cards]
        self._canvas, self._backdrop = (pygame.Surface(size, depth=32) for _ in range(2))
        self._backdrop.fill(theme.BACKGROUND)
        for card in self.cards:
            card.draw_ground(self._backdrop)
        self._draw_foot()

    def paint(
        self,
        scenes: Sequence[Scene],
        labels: Sequence[Label],
        overlay: bool = False,
        status: str = "",
    ) -> pygame.Surface:
        """The picture. The next call draws over it."""
        canvas = self._canvas
        canvas.blit(self._backdrop)
        self._draw_heading(overlay, status)
        costs = [cost_of(scene.snapshot) for scene in scenes]
        rivals = [cost for cost in costs if cost is not None]
        for card, scene, label in zip(self.cards, scenes, labels, strict=True):
            card.board.draw(canvas, scene, overlay)
            card.draw_panel(canvas, scene, scenes)
            card.draw_words(canvas, scene, label, rivals)
        return canvas

    def _draw_heading(self, overlay: bool, status: str) -> None:
        canvas, unit = self._canvas, self._layout.unit
        left, top = round((layout.MARGIN + 4) * unit), round(22 * unit)
        right = self.size[0] - left
        task = text(self._style.task, 14 * unit, theme.MUTED, room=right - left)
        put(canvas, task, midleft=(left, 45 * unit))
        for words, colour in (
            (status, theme.WARNING),
            (self._style.overlay * overlay, self._style.overlay_colour),
        ):
            if words:
                picture = text(words, 13 * unit, colour)
                right = put(canvas, picture, midright=(right, top + unit)).left - round(12 * unit)
        name = text(self.name, 17 * unit, theme.TEXT, bold=True)
        left = put(canvas, name, midleft=(left, top)).right + round(10 * unit)
        facts = text(self._facts, 14 * unit, theme.MUTED, room=right - left)
        put(canvas, facts, midleft=(left, top + unit))

    def _draw_foot(self) -> None:
        plan, (width, _) = self._layout, self.size
        hints = [text(hint, 12 * plan.unit, theme.MUTED, room=width) for hint in self._hints]
        y = plan.cards[-1].bottom + layout.MARGIN * plan.unit
        for rows, height in ((plan.legend, legend.ROW), (hints, layout.HINT_ROW)):
            for row in rows:
                put(self._backdrop, row, center=(width // 2, y + height * plan.unit / 2))
                y += height * plan.unit


def as_array(picture: pygame.Surface) -> Array:
    """A fresh `(height, width, 3)` array of uint8."""
    pixels = np.empty((picture.height, picture.width, 3), np.uint8)
    pygame.image.frombuffer(pixels.data, picture.size, "RGB").blit(picture)
    return pixels
