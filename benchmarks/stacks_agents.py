"""The shipped `agent` and `ppo` of stacks, for docs/stacks.md.

python -m benchmarks.stacks_agents costs        their cost over `min-max`'s
python -m benchmarks.stacks_agents ablations    what `agent` loses without some features
python -m benchmarks.stacks_agents curves       draws docs/images/stacks-learning.png
"""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import gymnasium as gym
from matplotlib.figure import Figure

import whenv
from whenv.policies.episode import play_episode
from whenv.stacks.floors.layouts import map_that_holds
from whenv.stacks.rules.shortlist import FEATURES
from whenv_agents.kinds import load_agent
from whenv_agents.stacks.training import TRAINING

SYNTHETIC = ("lots", "stays", "returns")
UNSEEN = {"seed": 9000, "quiet": True}
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "stacks-learning.png"
GROUPS = {
    "who leaves first": (
        *("soonest stay", "stay gap", "outstays the soonest", "outstays the front"),
        *("lots that leave sooner", "front is in the way", "outstays a whole lot"),
    ),
    "the box's own stay": ("stay", "fast heat", "travel by stay"),
    "where its lot is": ("same lot in front", "lot's boxes here", "lot's count here"),
    "the boxes to come": ("boxes to come", "lot fills it"),
}


def over(reference: str, results: whenv.Results) -> dict[str, list[float]]:
    """Each policy's cost over the reference's, case by case."""
    costs: dict[str, list[float]] = {}
    for row in results.rows:
        costs.setdefault(row["policy"], []).append(row["cost_per_request"])
    base = costs.pop(reference)
    return {name: [a / b for a, b in zip(own, base, strict=True)] for name, own in costs.items()}


def show(title: str, ratios: Iterable[float]) -> None:
    print(f"| {title} |", " | ".join(f"{each:.3f}" for each in ratios), "|", flush=True)


def costs() -> None:
    policies = ["min-max", "agent", "ppo"]
    large = {"floor": map_that_holds(3000, 2), "levels": 2, "requests": 20_000, "seeds": 2}
    for title, arguments in (("default", {"requests": 4000, "seeds": 20}), ("ten times", large)):
        results = whenv.bench("Stacks", SYNTHETIC, policies, **arguments, **UNSEEN)
        for name, ratios in over("min-max", results).items():
            show(f"{title} floor, {name}", [*ratios, geometric_mean(ratios)])
    env = gym.make("whenv/Stacks-v0", workload="wepa", requests=411_830).unwrapped
    agent, started = whenv.make_policy("agent", env), time.process_time()
    env.reset(seed=0)
    list(play_episode(env, agent))
    print(f"agent plays all of wepa in {time.process_time() - started:.1f} s of CPU")


def ablations() -> None:
    """A group is taken away by setting its weights in the first layer to 0, with no retraining."""
    _, method, checkpoint = load_agent(TRAINING.shipped / "agent")
    policies: dict[str, Any] = {"agent": "agent"}
    for title, names in GROUPS.items():
        first = checkpoint.arrays["scorer.0.weight"].copy()
        first[:, [FEATURES.index(name) for name in names]] = 0
        policies[title] = method.factory({**checkpoint.arrays, "scorer.0.weight": first})
    results = whenv.bench("Stacks", SYNTHETIC, policies, requests=4000, seeds=10, **UNSEEN)
    for title, ratios in over("agent", results).items():
        show(title, ratios)


def curves() -> None:
    figure = Figure((7.2, 2.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    titles = {"ppo": "ppo", "agent": "agent: evolution from ppo"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        record = load_agent(TRAINING.shipped / name)[2].training
        steps, ratios = zip(*record["curve"], strict=True)
        axes.plot([each / 1e6 for each in steps], ratios, "o-", color="#D55E00", ms=3, zorder=3)
        lines = {"pure": 1.0, **record["baselines"]}
        colours = {"nearest": "#009E73", "pure": "#333333", "min-max": "#0072B2"}
        for baseline, colour in colours.items():
            axes.axhline(lines[baseline], color=colour, ls="--", lw=1, label=baseline)
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_xlabel(f"million {'steps' if name == 'ppo' else 'requests'}")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("cost over pure's")
    panels[1].legend(frameon=False, loc="center right")
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    parts = {"costs": costs, "ablations": ablations, "curves": curves}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()
