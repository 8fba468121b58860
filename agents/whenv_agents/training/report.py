"""Measuring an agent as it learns, on seeds and stretches of log that it does not train on."""

from pathlib import Path
from statistics import geometric_mean
from typing import Any

from matplotlib.figure import Figure

from whenv import bench
from whenv.core.errors import WhenvError
from whenv.core.files import replacing
from whenv_agents.scenarios import TRAINED_SHARE, part_of
from whenv_agents.training.plan import Plan

BASELINES = {"nearest": "#56B4E9", "recency": "#009E73", "frequency": "#0072B2"}
FLEET_BASELINES = ("home", "frequency")
CURVE = "learning-curve.png"

_SEED = 1_000_000  # Far from the seeds of training, and from those that a benchmark starts at.


def ratios(plan: Plan, policies: dict[str, Any]) -> tuple[str, dict[str, float]]:
    """A reference, and each policy's cost over it: a geometric mean over envs and workloads.

    The reference is Block-LRU, unless the floor is a fleet's or not of a shape that it can play.
    """
    references = ["nearest"] if plan.is_fleet else ["block-lru", "nearest"]
    asked = {name: name for name in references} | policies
    results = bench(
        "Fleet" if plan.is_fleet else plan.envs,  # Its two ids cost the same.
        {name: part_of(each, TRAINED_SHARE, 1) for name, each in plan.workloads.items()},
        asked,
        seed=_SEED,
        seeds=max(1, 4 // (len(plan.envs) * len(plan.workloads))),
        quiet=True,
        **{"requests": plan.scenarios[0].settings.requests, **plan.arguments},
    )
    for failure in results.failures:
        raise WhenvError(f"cannot measure {failure['policy']}: {failure['error']}")
    rows = {name: [row for row in results.rows if row["policy"] == name] for name in asked}
    reference = next(name for name in references if len(rows[name]) == len(rows["nearest"]))

    def relative(policy: str) -> float:
        pairs = zip(rows[policy], rows[reference], strict=True)
        costs = [(own["cost_per_request"], other["cost_per_request"]) for own, other in pairs]
        return geometric_mean(own / other if own and other else 1 for own, other in costs)

    return reference, {policy: relative(policy) for policy in policies}


def draw_curve(folder: Path, training: dict[str, Any]) -> None:
    figure = Figure((6.4, 3.8), layout="constrained")
    axes, reference = figure.add_subplot(), training["reference"]
    steps, values = zip(*training["curve"], strict=True)
    axes.plot(steps, values, "o-", color="#D55E00", ms=3, zorder=3, label=f"agent {values[-1]:.3f}")
    lines = {reference: 1.0} | training["baselines"]
    for name, value in sorted(lines.items(), key=lambda line: line[1]):
        colour = BASELINES.get(name, "#333333")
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
