"""The figures of a results folder, with a panel for each env and workload."""

import io
import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from whenv.benchmark.rows import REFERENCE, Row, by_case, label
from whenv.envs.registry import short_name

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


def images(draw: Callable[[list[Row]], Figure], rows: list[Row]) -> list[bytes]:
    """A figure as PNG and as PDF."""
    png, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = draw(rows)
        figure.savefig(png, format="png", dpi=200)
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return [png.getvalue(), pdf.getvalue()]


def cost(rows: list[Row]) -> Figure:
    """Bars of cost per request, with 95% intervals and the lower bound."""
    looks = _looks(rows)
    figure, panels = _panels(rows, height=0.85 + 0.19 * len(looks))
    legend: dict[str, Any] = {}
    for axes, group in panels:
        ends = [row["ci95"] or [row["cost_per_request"]] * 2 for row in group]
        for place, (row, (low, high)) in enumerate(zip(group, ends, strict=True)):
            mean, colour = row["cost_per_request"], looks[row["policy"]][0]
            hatch = "////" if row["offline"] else None
            axes.barh(place, mean, 0.72, color=colour, alpha=0.75, hatch=hatch, edgecolor="white")
            if row["ci95"]:
                legend["95% interval"] = axes.errorbar(
                    mean, place, xerr=(high - low) / 2, fmt="none", color="black", capsize=2, lw=0.8
                )
            text = f"{mean:,.{2 if mean < 10 else 1}f}"
            axes.annotate(text, (high, place), (3, 0), textcoords="offset points", va="center")
        if (bound := group[0]["bound_per_request"]) is not None:
            legend["lower bound"] = axes.axvline(bound, **_BOUND)
        axes.set_yticks(range(len(group)), [_short(label(row)) for row in group])
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(len(group) - 0.4, -0.6)
        axes.set_xlim(0, 1.18 * max(high for _, high in ends) or 1)
        axes.set_xlabel("cost per request")
        axes.grid(axis="x")
    _legend(figure, legend)
    return figure


def cost_over_time(rows: list[Row]) -> Figure:
    """The cost per request so far, which ends at the figure in the table."""
    looks = _looks(rows)
    figure, panels = _panels(rows, height=2.5)
    legend: dict[str, Any] = {}
    for axes, group in panels:
        for number, row in enumerate(group):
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
        _fit_costs(axes, group)
        axes.set_xlim(0, group[0]["requests"])
        axes.locator_params(axis="x", nbins=5, integer=True)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.set(xlabel="requests served", ylabel="cost per request so far")
        axes.grid(axis="y")
    _legend(figure, legend)
    return figure


def _fit_costs(axes: Axes, group: list[Row]) -> None:
    """From zero, or on a log scale where one dear policy would flatten all the others."""
    costs = [row["cost_per_request"] for row in group]
    if min(costs) > 0 and max(costs) > 4 * min(costs):
        axes.set_yscale("log", subs=[2, 5])
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.yaxis.set_minor_formatter("{x:,g}")
    else:
        axes.set_ylim(bottom=0)


def _panels(rows: list[Row], height: float) -> tuple[Figure, list[tuple[Axes, list[Row]]]]:
    groups = by_case(rows)
    columns = min(len(groups), 2 if len(groups) <= 8 else 4)
    lines = math.ceil(len(groups) / columns)
    figure = Figure((_PANEL_WIDTH * columns, height * lines), layout="constrained")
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


def _looks(rows: list[Row]) -> dict[str, tuple[str, str]]:
    """Each policy's colour and marker, the same in every panel."""
    others = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    policies = dict.fromkeys(row["policy"] for row in rows)
    return {name: ("#333333", "o") if name == REFERENCE else next(others) for name in policies}


def _short(name: str) -> str:
    """The end of a long name: it tells paths apart, and says if a policy is offline."""
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
