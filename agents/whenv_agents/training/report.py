"""Measuring an agent as it learns, on seeds and stretches of log that it does not train on."""

import math
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from matplotlib.figure import Figure

from whenv import bench
from whenv.core.errors import WhenvError
from whenv.core.files import replacing
from whenv.policies.specs import BuiltIn
from whenv_agents.training.plan import TRAINED_SHARE, Plan

CURVE = "learning-curve.png"

_COLOURS = ("#0072B2", "#009E73", "#56B4E9", "#CC79A7", "#E69F00")  # The last baseline's first.
_SEED = 1_000_000  # Far from the seeds of training, and from those that a benchmark starts at.


def ratios(plan: Plan, policies: dict[str, Any]) -> tuple[str, dict[str, float]]:
    """A reference, and each policy's cost over it: a geometric mean over envs and workloads.

    The reference is the family's, if that can play every floor.
    """
    own = [each.settings for each in plan.scenarios if not each.varied]
    usual, spare = plan.family.reference, plan.training.spare_reference
    references = [usual] if spare is None else [usual, spare]
    asked = {name: BuiltIn(name) for name in references} | policies
    part_of = plan.training.part_of
    results = bench(
        [each.env_id for each in own],
        {name: part_of(each, TRAINED_SHARE, 1) for name, each in plan.workloads.items()},
        asked,
        seed=_SEED,
        seeds=max(1, 4 // len(own)),
        quiet=True,
        **{"requests": own[0].requests, **plan.arguments},
    )
    if failed := results.failures:
        raise WhenvError(f"cannot measure {failed[0]['policy']}: {failed[0]['error']}")
    costs = {
        name: [row["cost_per_request"] for row in results.rows if row["policy"] == name]
        for name in asked
    }
    reference = max(references, key=lambda name: len(costs[name]))
    return reference, {
        name: geometric_mean(map(_ratio, costs[name], costs[reference])) for name in policies
    }


def _ratio(cost: float | None, reference: float | None) -> float:
    """A policy that stalled has no cost, and counts as infinitely dear."""
    if cost is None:
        return math.inf
    return cost / reference if cost and reference else 1


def draw_curve(folder: Path, training: dict[str, Any]) -> None:
    figure = Figure((6.4, 3.8), layout="constrained")
    axes, reference = figure.add_subplot(), training["reference"]
    steps, values = zip(*training["curve"], strict=True)
    axes.plot(steps, values, "o-", color="#D55E00", ms=3, zorder=3, label=f"agent {values[-1]:.3f}")
    lines = {reference: 1.0} | training["baselines"]
    colours = dict(zip(reversed(training["baselines"]), _COLOURS, strict=False))
    for name, value in sorted(lines.items(), key=lambda line: line[1]):
        colour = colours.get(name, "#333333")
        axes.axhline(
            value, color=colour, linestyle="--", linewidth=1.2, label=f"{name} {value:.3f}"
        )
    axes.set(xlabel="steps trained", ylabel=f"cost over {reference}'s (lower is better)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=5, integer=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title("Learning curve, on requests not trained on", loc="left", fontsize=11)
    figure.legend(loc="outside right center", frameon=False, reverse=True)
    with replacing(folder / CURVE) as draft:
        figure.savefig(draft, dpi=150)
