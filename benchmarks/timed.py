"""The figures of docs/timed.md.

python benchmarks/timed.py waits RETAIL_LOG
python benchmarks/timed.py speed
python benchmarks/timed.py half-year RETAIL_LOG
python benchmarks/timed.py learn SEED [STEPS]
"""

import resource
import statistics
import sys
import time

import gymnasium as gym

import whenv
from whenv.fleet.timed.family import TIMED_FLEET
from whenv.policies.episode import play_episode
from whenv.workloads import Replay

UNSEEN = {"size": (25, 20), "requests": 2000, "seed": 9000, "seeds": 5, "quiet": True}


def waits(path):
    """The mean wait in ticks of each built-in policy, on the default floor."""
    retail = Replay(whenv.read_log(path), part=(0.8, 1))
    cases = {f"zipf, load {load}": ("zipf", {"load": load}) for load in (0.52, 0.83, 1.04)}
    cases |= {
        "baskets, load 0.8": ("baskets", {}),
        "retail": (retail, {}),
        "retail, six times as fast": (retail, {"tick_seconds": 4}),
    }
    print("| demand |", " | ".join(f"`{name}`" for name in TIMED_FLEET.policies), "|")
    print("|---" * (1 + len(TIMED_FLEET.policies)) + "|")
    for label, (workload, arguments) in cases.items():
        rows = whenv.bench("TimedFleet", workload, **arguments, **UNSEEN).rows
        costs = {row["policy"]: row["cost_per_request"] for row in rows}
        cells = (f"{costs[name]:.1f}" for name in TIMED_FLEET.policies)
        print(f"| {label} |", " | ".join(cells), "|", flush=True)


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
    results = whenv.bench(
        "TimedFleet", path, "frequency", reference="frequency", robots=32, seeds=1, quiet=True
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(results, f"\n{time.process_time():.0f} CPU seconds, {megabytes:.0f} MB")


def learn(seed, steps=1_000_000):
    """Stock PPO with `ShortlistPolicy` on zipf at the default load, beside `frequency`."""
    from stable_baselines3 import PPO

    from whenv_agents import ShortlistPolicy, make_training_env
    from whenv_agents.fleet.timed_training import TRAINING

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
    sections = {"waits": waits, "speed": speed, "half-year": half_year, "learn": learn}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    sections[sys.argv[1]](*sys.argv[2:])
