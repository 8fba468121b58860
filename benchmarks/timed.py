"""The figures of docs/timed.md.

python benchmarks/timed.py waits RETAIL_LOG
python benchmarks/timed.py ablate RETAIL_LOG
python benchmarks/timed.py scale
python benchmarks/timed.py curves
python benchmarks/timed.py speed
python benchmarks/timed.py half-year RETAIL_LOG
python benchmarks/timed.py learn SEED [STEPS]
"""

import json
import statistics
import sys
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
from matplotlib.figure import Figure

import whenv
from whenv.fleet.timed.family import TIMED_FLEET
from whenv.fleet.timed.views.shortlist import FEATURES
from whenv.policies.episode import play_episode
from whenv.workloads import Replay
from whenv_agents.fleet.timed_training import TRAINING
from whenv_agents.kinds import load_agent

UNSEEN = {"size": (25, 20), "requests": 2000, "seed": 9000, "seeds": 5, "quiet": True}
ABLATIONS = {
    "none": [],
    "the leads on other robots": [name for name in FEATURES if name.startswith("lead on")],
    "a box's number of open requests": ["open requests"],
    "heat and popularity": ["fast heat", "heat", "slow heat", "heat rank", "popularity", "gain"],
    "the backlog and the loads": ["backlog", "waiting boxes", "fast load", "load", "slow load"],
}


def cases_with(path):
    retail = Replay(whenv.read_log(path), part=(0.8, 1))
    cases = {f"zipf, load {load}": ("zipf", {"load": load}) for load in (0.52, 0.83, 1.04)}
    return cases | {
        "baskets, load 0.8": ("baskets", {}),
        "retail": (retail, {}),
        "retail, six times as fast": (retail, {"tick_seconds": 4}),
    }


def play(workload, policies, **arguments):
    arguments = UNSEEN | arguments
    rows = whenv.bench("TimedFleet", workload, policies, reference="frequency", **arguments).rows
    return {row["policy"]: row for row in rows}


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def waits(path):
    """Each built-in policy's mean wait in ticks, and its 95th percentile."""
    print_row("demand", *(f"`{name}`" for name in TIMED_FLEET.policies))
    print("|---" + "|--:" * len(TIMED_FLEET.policies) + "|")
    for label, (workload, arguments) in cases_with(path).items():
        rows = play(workload, list(TIMED_FLEET.policies), **arguments).values()
        print_row(label, *(f"{row['wait_mean']:.1f} ({row['wait_p95']:.0f})" for row in rows))


def ablate(path):
    """`agent` over `frequency`, with the first layer's weights for some features set to 0."""
    _, method, checkpoint = load_agent(TRAINING.shipped / "agent")
    policies = {}
    for label, names in ABLATIONS.items():
        first = checkpoint.arrays["scorer.0.weight"].copy()
        first[:, list(map(FEATURES.index, names))] = 0
        policies[label] = method.factory({**checkpoint.arrays, "scorer.0.weight": first})
    cases = cases_with(path)
    labels = ["zipf, load 0.83", "baskets, load 0.8", "retail"]
    played = [play(cases[each][0], policies, seeds=3, **cases[each][1]) for each in labels]
    print_row("features taken away", *labels)
    for label in policies:
        print_row(label, *(f"{rows[label]['vs_reference'] or np.nan:.3f}" for rows in played))


def scale():
    """The shipped policies over `frequency`, far from the default floor and fleet."""
    for arguments in ({"size": (79, 62)}, {"robots": 32}):
        for workload in ("zipf", "baskets"):
            rows = play(workload, ["agent", "ppo"], seeds=2, **arguments)
            ratios = (f"{name} {row['vs_reference']:.3f}" for name, row in rows.items())
            print_row(str(arguments), workload, *ratios)


def curves():
    """Draw docs/images/timed-curves.png from the shipped checkpoints."""
    figure = Figure((9, 3.2), layout="constrained")
    titles = {"ppo": "ppo, on episodes of 2,000 requests", "agent": "agent, from ppo, on 600"}
    for axes, (name, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        training = json.loads((TRAINING.shipped / name / "agent.json").read_text())["training"]
        steps, costs = np.transpose(training["curve"])
        axes.plot(steps / 1e6, costs, "o-", color="#D55E00", ms=3)
        for label, cost in {"nearest": 1, "frequency": training["baselines"]["frequency"]}.items():
            axes.axhline(cost, color="#0072B2", linestyle="--", linewidth=1)
            axes.annotate(label, (steps[-1] / 1e6, cost), ha="right", va="bottom", color="#0072B2")
        unit = "steps" if name == "ppo" else "requests"
        axes.set(
            title=title, xlabel=f"million {unit}", ylabel="wait over nearest's", ylim=(0.6, 1.05)
        )
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "timed-curves.png", dpi=110)


def ticks_a_second(env, seed):
    """Of `frequency`, in CPU time. Ticks that the clock jumps over would count, so leave none."""
    policy = whenv.make_policy("frequency", env)
    env.reset(seed=seed)
    start = time.process_time()
    list(play_episode(env, policy))
    return env.present[0]["clock"][0] / (time.process_time() - start)


def speed(turns=15):
    """Both ids by turns. At a load of 3, more arrives than the fleet can serve."""
    plain = gym.make("whenv/Fleet-v0", requests=10_000).unwrapped
    timed = gym.make("whenv/TimedFleet-v0", requests=10_000, load=3, swing=0).unwrapped
    pairs = [[ticks_a_second(env, seed) for env in (plain, timed)] for seed in range(1 + turns)]
    del pairs[0]  # It may have compiled.
    for env, rates in zip((plain, timed), zip(*pairs, strict=True), strict=True):
        print(f"{env.settings.name}: {statistics.median(rates):,.0f} ticks a second")
    print(f"ratio: {statistics.median(own / other for other, own in pairs):.2f}")


def half_year(path):
    """All of the process is measured: reading the log, the travel times, and the episode."""
    import resource  # Windows has none.

    results = whenv.bench(
        "TimedFleet", path, "frequency", reference="frequency", robots=32, seeds=1, quiet=True
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(results, f"\n{time.process_time():.0f} CPU seconds, {megabytes:.0f} MB")


def learn(seed, steps=1_000_000):
    """Stock PPO with `ShortlistPolicy` on zipf at the default load, beside `frequency`."""
    from stable_baselines3 import PPO

    from whenv_agents import ShortlistPolicy, make_training_env

    model = PPO(
        ShortlistPolicy,
        make_training_env("TimedFleet", 128),
        learning_rate=lambda left: 3e-3 * left,
        n_steps=32,
        batch_size=256,
        n_epochs=1,
        gamma=0.3,
        gae_lambda=0.3,
        ent_coef=0.03,
        seed=int(seed),
    ).learn(int(steps))
    print(f"trained in {time.process_time():.0f} CPU seconds")
    # `bench` takes the model too. The compiled player makes the same choices, and is far quicker.
    weights = {k: each.numpy() for k, each in model.policy.mlp_extractor.state_dict().items()}
    player = next(method for method in TRAINING.methods if method.name == "ppo").factory(weights)
    policies = {"frequency": "frequency", "ShortlistPolicy": player}
    print(whenv.bench("TimedFleet", "zipf", policies, reference="frequency", **UNSEEN))


if __name__ == "__main__":
    parts = waits, ablate, scale, curves, speed, half_year, learn
    sections = {part.__name__.replace("_", "-"): part for part in parts}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    sections[sys.argv[1]](*sys.argv[2:])
