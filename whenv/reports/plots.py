"""The figures of a results folder: a suite's scores, and costs with a panel for each case."""

import contextlib
import io
import itertools
import math
import statistics
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whenv.core.registry import short_name
from whenv.reports.rows import Row, Score, by_case, label, reference_title, unit, yardstick_of

# Okabe and Ito's colours, which the colour-blind can tell apart. Markers do the same in print.
_COLOURS = ("#999999", "#E69F00", "#56B4E9", "#009E73", "#0072B2", "#CC79A7", "#D55E00", "#B8A900")
_MARKERS = "vs^DPX*<>"
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "text.parse_math": False,  # Names are text, whatever they hold.
    "text.usetex": False,
}
_BOUND: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 2)), "linewidth": 0.9}
_PANEL_WIDTH = 3.5  # Inches: one column of a paper.
_LONGEST_NAME = 28
_OUTLIER = 3  # Times the median cost of a panel.
_WORST_SCORE = 2  # From here on, a score is off the scale.
_SCREEN_DPI = 130


@contextlib.contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _Plot(Figure):
    """It keeps its style wherever it is saved, and a notebook shows it without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(png := io.BytesIO(), format="png", dpi=2 * _SCREEN_DPI)
        return png.getvalue(), {"width": round(self.get_figwidth() * _SCREEN_DPI)}


def images(draw: Callable[[str], Figure], kind: str) -> list[bytes]:
    """A figure as PNG and as PDF."""
    png, pdf, figure = io.BytesIO(), io.BytesIO(), draw(kind)
    figure.savefig(png, format="png", dpi=200)
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return [png.getvalue(), pdf.getvalue()]


def scores(shown: list[Score], bound: Score | None, title: str, env: str) -> Figure:
    """Each policy's score and its 95% interval, best first, beside the bound and the reference."""
    looks, shown = _looks(shown, [env]), sorted(shown, key=lambda each: each["score"])
    figure = _Plot((_PANEL_WIDTH, 0.95 + 0.2 * len(shown)), layout="constrained")
    axes = figure.add_subplot()
    ends = [each["ci95"] or [each["score"]] * 2 for each in shown]
    on_scale = [
        span for each, span in zip(shown, ends, strict=True) if each["score"] < _WORST_SCORE
    ]
    marks = [1, bound["score"] if bound else 1, *itertools.chain(*on_scale)]
    room = max(marks) - min(marks) or 0.1
    left, edge = min(marks) - 0.06 * room, max(marks) + 0.25 * room
    where: dict[str, Any] = {"textcoords": "offset points", "va": "center_baseline"}
    where["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for place, (each, (low, high)) in enumerate(zip(shown, ends, strict=True)):
        score, colour = each["score"], looks[each["policy"]][0]
        if score >= _WORST_SCORE:
            axes.annotate(f"{score:,.2f} →", (edge, place), (-2, 0), ha="right", **where)
            continue
        axes.plot(score, place, "o", ms=5, color=colour, mfc="white" if each["offline"] else colour)
        spread = [[max(0, score - low)], [max(0, high - score)]]
        axes.errorbar(score, place, xerr=spread, fmt="none", color="k", capsize=2, lw=0.8, zorder=3)
        axes.annotate(f"{score:.3f}", (high, place), (5, 0), **where)
    legend = {reference_title(env): axes.axvline(1, color="#999999", linewidth=0.9, zorder=1)}
    if bound:
        legend["lower bound"] = axes.axvline(bound["score"], **_BOUND)
    axes.set_yticks(range(len(shown)), [_short(label(each)) for each in shown])
    axes.tick_params(axis="y", length=0)
    axes.set(xlim=(left, edge), ylim=(len(shown) - 0.4, -0.6), xlabel="score, with 95% interval")
    axes.grid(axis="x")
    figure.suptitle(textwrap.fill(title, 48), size=9)
    _legend(figure, legend)
    return figure


def cost(rows: list[Row]) -> Figure:
    """Bars of cost per request, with 95% intervals and the lower bound."""
    looks = _looks(rows, (row["env"] for row in rows))
    figure, panels = _panels(rows, height=0.85 + 0.19 * len(looks))
    legend: dict[str, Any] = {}
    for axes, group in panels:
        edge = (
            1.22 * max(map(_high, _on_scale(group)), default=group[0]["bound_per_request"] or 0)
            or 1
        )
        for place, row in enumerate(group):
            _bar(axes, place, row, looks[row["policy"]][0], edge)
            if row["ci95"] and (mean := _mean(row)) < edge:
                legend["95% interval"] = axes.errorbar(
                    mean, place, xerr=_high(row) - mean, fmt="none", color="k", capsize=2, lw=0.8
                )
        if (bound := group[0]["bound_per_request"]) is not None:
            legend["lower bound"] = axes.axvline(bound, **_BOUND)
        axes.set_yticks(range(len(group)), [_short(label(row)) for row in group])
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(len(group) - 0.4, -0.6)
        axes.set_xlim(0, edge)
        axes.set_xlabel(f"{unit(group[0])} per request")
        axes.grid(axis="x")
    _legend(figure, legend)
    return figure


def cost_over_time(rows: list[Row]) -> Figure:
    """The cost per request so far, which ends at the figure in the table."""
    looks = _looks(rows, (row["env"] for row in rows))
    figure, panels = _panels(rows, height=2.5)
    legend: dict[str, Any] = {}
    for axes, group in panels:
        shown = _on_scale(group)
        for number, row in enumerate(shown):
            curve, (colour, marker) = row["cost_over_time"], looks[row["policy"]]
            (legend[label(row)],) = axes.plot(
                np.linspace(0, row["requests"], len(curve) + 1)[1:],
                curve,
                color=colour,
                linestyle=":" if row["offline"] else "-",
                linewidth=1.2,
                marker=marker,
                markersize=3.5,
                markevery=(number % 10, 10),
            )
        # The bound is of whole episodes, so it is marked only where they end.
        if (bound := group[0]["bound_per_request"]) is not None:
            (legend["lower bound"],) = axes.plot(
                group[0]["requests"], bound, "k_", markersize=9, markeredgewidth=1.5, clip_on=False
            )
        if beyond := [row for row in group if row not in shown]:
            arrows = ("↑ " * (not row["unserved_requests"]) for row in beyond)
            text = "\n".join(f"{next(arrows)}{_short(label(row))} {_figure(row)}" for row in beyond)
            axes.margins(y=0.1 + 0.1 * len(beyond))
            axes.text(1, 1, text, transform=axes.transAxes, ha="right", va="top", color="#555555")
        axes.set_xlim(0, group[0]["requests"])
        axes.locator_params(axis="x", nbins=5, integer=True)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.set(xlabel="requests served", ylabel=f"{unit(group[0])} per request so far")
        axes.grid(axis="y")
    _legend(figure, legend)
    return figure


def _bar(axes: Axes, place: int, row: Row, colour: str, edge: float) -> None:
    """A bar with its figure. One that would pass the `edge` ends in an arrow there."""
    mean, hatch = _mean(row), "////" if row["offline"] else None
    axes.barh(place, mean, 0.72, color=colour, alpha=0.75, hatch=hatch, edgecolor="white")
    where: dict[str, Any] = {"textcoords": "offset points", "va": "center_baseline"}
    if row["unserved_requests"]:  # Its words would otherwise run through the bound's line.
        where["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    if mean < edge:
        axes.annotate(_figure(row), (min(_high(row), edge), place), (3, 0), **where)
    else:
        axes.annotate(f"{_figure(row)} →", (edge, place), (-2, 0), ha="right", **where)


def _on_scale(group: list[Row]) -> list[Row]:
    """All but the policies so expensive, as `random` is, that they would flatten the others."""
    costed = [row for row in group if not row["unserved_requests"]]
    return [row for row in costed if _mean(row) <= _OUTLIER * statistics.median(map(_mean, costed))]


def _mean(row: Row) -> float:
    """0 for a stalled row, which so has no bar."""
    return row["cost_per_request"] or 0


def _high(row: Row) -> float:
    return row["ci95"][1] if row["ci95"] else _mean(row)


def _figure(row: Row) -> str:
    if left := row["unserved_requests"]:
        return f"stalled, {left:,} left"
    mean = _mean(row)
    return f"{mean:,.{2 if mean < 10 else 1}f}"


def _panels(rows: list[Row], height: float) -> tuple[Figure, list[tuple[Axes, list[Row]]]]:
    groups = by_case(rows)
    columns = min(len(groups), 2 if len(groups) <= 8 else 4)
    lines = math.ceil(len(groups) / columns)
    figure = _Plot((_PANEL_WIDTH * columns, height * lines), layout="constrained")
    panels = []
    for number, ((env, workload), group) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(lines, columns, number)
        joint = ", " if len(workload) < 12 else "\n"
        axes.set_title(f"{short_name(env)}{joint}{_short(workload)}")
        panels.append((axes, group))
    return figure, panels


def _legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Below the panels, in room that is added for it."""
    if entries:
        width, height = figure.get_size_inches()
        names = [_short(name) for name in entries]
        columns = max(1, int(width / (0.55 + 0.06 * max(map(len, names)))))
        figure.set_size_inches(width, height + 0.1 + 0.16 * math.ceil(len(names) / columns))
        figure.legend(entries.values(), names, loc="outside lower center", ncols=columns)


def _looks(rows: Sequence[Row | Score], envs: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Each policy's colour and marker, the same in every panel. A yardstick is black."""
    others = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    policies, black = dict.fromkeys(row["policy"] for row in rows), set(map(yardstick_of, envs))
    return {name: ("#333333", "o") if name in black else next(others) for name in policies}


def _short(name: str) -> str:
    """The end of a long name: it tells paths apart, and says if a policy is offline."""
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
