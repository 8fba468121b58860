"""The costs of policies on stacks, and whether the reward that learners get ranks them rightly.

    python -m benchmarks.stacks rewards    the centred shaped reward a step, beside the cost
    python -m benchmarks.stacks ppo        ShortlistPolicy, a million steps on each workload

The first takes seconds, and the second some minutes of one core.
"""

import argparse

import gymnasium as gym
import numpy as np

import whenv

WORKLOADS = ("lots", "stays", "returns")
FIXED = ("random", "nearest", "pure", "levelling", "classes", "min-max")
REQUESTS, SEEDS, FIRST_SEED = 4000, 5, 9000


def totals(workload: str, name: str) -> tuple[float, ...]:
    """A policy's cost and shaped reward a request, and its steps a request."""
    envs = gym.make_vec("whenv/Stacks-v0", SEEDS, workload=workload, reward="shaped")
    policy, (observation, _) = whenv.make_policy(name, envs, 0), envs.reset(seed=FIRST_SEED)
    sums, running = np.zeros(3), np.ones(SEEDS, bool)
    while running.any():
        observation, reward, _, truncated, info = envs.step(policy.predict(observation)[0])
        sums += info["cost"] @ running, reward @ running, running.sum()
        running &= ~truncated
    return tuple(sums / SEEDS / envs.unwrapped.settings.requests)


def rewards() -> None:
    """The reward is centred as `CenterReward` would after a long time under the reference."""
    print("| workload | policy | cost a request | centred reward a step |\n|---|---|---|---|")
    for workload in WORKLOADS:
        played = {name: totals(workload, name) for name in FIXED}
        for name, (cost, reward, steps) in sorted(played.items(), key=lambda each: each[1]):
            centred = (reward - played["pure"][1]) / steps
            print(f"| {workload} | {name} | {cost:.2f} | {centred:+.4f} |")


def ppo() -> None:
    import torch
    from stable_baselines3 import PPO

    from whenv_agents import ShortlistPolicy, make_training_env

    torch.set_num_threads(1)
    for workload in WORKLOADS:
        model = PPO(
            ShortlistPolicy,
            make_training_env("Stacks", 128, workload=workload),
            learning_rate=lambda left: 3e-3 * left,
            n_steps=64,
            batch_size=512,
            n_epochs=2,
            gamma=0.9,
            gae_lambda=0.8,
            seed=0,
        ).learn(1_000_000)
        test = {"requests": REQUESTS, "seed": FIRST_SEED, "seeds": SEEDS, "quiet": True}
        print(whenv.bench("Stacks", workload, {"nearest": "nearest", "ppo": model}, **test))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("rewards", "ppo"))
    {"rewards": rewards, "ppo": ppo}[parser.parse_args().part]()
