"""Stock PPO, with no masks, learns from the shortlist view to beat the `nearest` policy.

It needs the extra `agents`. Run it as `python examples/ppo_shortlist.py [steps]`.
"""

import sys

import gymnasium as gym
import torch
from stable_baselines3 import PPO

import whenv
from whenv_agents import make_vec_env

ENV = "whenv/AtticSwap-v0"
SEEDS = range(10_000, 10_010)  # Training never sees these.


def cost_per_request(policy, env: gym.Env) -> float:
    cost, served = 0.0, 0
    for seed in SEEDS:
        obs, _ = env.reset(seed=seed)
        truncated = False
        while not truncated:
            action, _ = policy.predict(obs, deterministic=True)
            obs, _, _, truncated, info = env.step(action)
            cost += info["cost"]
            served += info["served"]
    return cost / served


torch.set_num_threads(1)
steps = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
lanes = make_vec_env(ENV, 125, view="shortlist")
model = PPO(
    "MlpPolicy", lanes, n_steps=64, batch_size=500, n_epochs=4, learning_rate=1e-3, seed=0
).learn(steps)

env = gym.make(ENV)
print(f"nearest: {cost_per_request(whenv.make_policy('nearest', env), env):.2f} per request")
cost = cost_per_request(model, gym.make(ENV, view="shortlist"))
print(f"PPO after {model.num_timesteps:,} steps: {cost:.2f} per request")
