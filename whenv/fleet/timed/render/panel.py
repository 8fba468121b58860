"""The panel below the floor: the clock, and a chart of the backlog."""

from collections.abc import Sequence

import pygame

from whenv.fleet.timed.render.motion import TimedScene
from whenv.fleet.timed.render.snapshot import TimedSnapshot
from whenv.render import theme
from whenv.render.style import Panel
from whenv.render.text import put, text

# In units, which are pixels at the natural size.
_CLOCK, _TITLE, _CHART, _AXIS = 28, 18, 52, 18  # The heights of the rows.
_SCALE = 44  # The width of the numbers left of the chart.
_MARK = 70  # The least room for a time on the axis.
_TYPE = 12

_LEAST_SCALE = 5  # requests


def _draw(
    canvas: pygame.Surface,
    rect: pygame.Rect,
    unit: float,
    scene: TimedScene,
    scenes: Sequence[TimedScene],
) -> None:
    now, left = scene.snapshot, round(_SCALE * unit)
    _draw_clock(canvas, rect, unit, now)
    top = rect.top + round((_CLOCK + _TITLE) * unit)
    chart = pygame.Rect(rect.left + left, top, max(1, rect.width - left), max(1, _CHART * unit))
    # All cards have one scale, so that their charts can be compared.
    scale = max(_LEAST_SCALE, *(each.snapshot.peak for each in scenes))
    _draw_backlog(canvas, chart, now, scale)
    _draw_axes(canvas, chart, unit, now, scale)


def _draw_clock(canvas: pygame.Surface, rect: pygame.Rect, unit: float, now: TimedSnapshot) -> None:
    clock, y = now.clock, rect.top + round(_CLOCK * unit / 2)
    time = text(clock.time(now.tick), 22 * unit, theme.TEXT, bold=True)
    left = put(canvas, time, midleft=(rect.left, y)).right + 8 * unit
    day = text(clock.day(now.tick), 14 * unit, theme.MUTED)
    left = put(canvas, day, midleft=(left, y + 2 * unit)).right + 8 * unit
    if now.skipped:
        start, end = now.skipped
        words = f"last lull skipped: {clock.duration(end - start)}, to {clock.time(end)}"
        note = text(words, _TYPE * unit, theme.WARNING, room=int(rect.right - left))
        put(canvas, note, midright=(rect.right, y + 2 * unit))


def _draw_backlog(
    canvas: pygame.Surface, chart: pygame.Rect, now: TimedSnapshot, scale: int
) -> None:
    canvas.fill(theme.FLOOR, chart)
    heights = -(-now.backlog(chart.width) * chart.height // scale)  # Up, so one request shows.
    for x, height in enumerate(heights.tolist(), chart.left):
        canvas.fill(theme.LEAD, (x, chart.bottom - height, 1, height))
    canvas.fill(theme.TEXT, (chart.left + len(heights) - 1, chart.top, 1, chart.height))


def _draw_axes(
    canvas: pygame.Surface, chart: pygame.Rect, unit: float, now: TimedSnapshot, scale: int
) -> None:
    def label(words: str) -> pygame.Surface:
        return text(words, _TYPE * unit, theme.MUTED)

    title = label(f"requests waiting, peak {now.peak:,}")
    put(canvas, title, bottomleft=(chart.left, chart.top - 2 * unit))
    put(canvas, label(f"{scale:,}"), topright=(chart.left - 5 * unit, chart.top - 2 * unit))
    put(canvas, label("0"), bottomright=(chart.left - 5 * unit, chart.bottom + 2 * unit))
    start, span = now.start, now.clock.span(now.tick)
    most = max(1, int(chart.width / (_MARK * unit)))
    for tick, words in now.clock.marks(start, start + span, most):
        x, time = chart.left + (tick - start) / span * (chart.width - 1), label(words)
        canvas.fill(theme.MUTED, (x, chart.bottom, 1, 3 * unit))
        x = min(x, chart.right - time.width / 2)
        put(canvas, time, midtop=(x, chart.bottom + 4 * unit))


PANEL = Panel(_CLOCK + _TITLE + _CHART + _AXIS, _draw)
