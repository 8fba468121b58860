"""Stock MaskablePPO learns from the planes view, where random legal play costs over 50 a request.

It needs the extra `agents`. Run it as `python examples/maskable_ppo_planes.py [steps]`.
"""

import sys

import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks

from whenv_agents import make_vec_env

ENV = "whenv/AtticSwap-v0"


def cost_per_request(model: MaskablePPO) -> float:
    """Over 5,000 steps in each of ten lanes, on seeds that training never sees."""
    env = make_vec_env(ENV, 10, view="planes", seed=10_000)
    obs, cost, served = env.reset(), 0.0, 0
    for _ in range(5000):
        actions, _ = model.predict(obs, action_masks=get_action_masks(env))
        obs, _, _, infos = env.step(actions)
        cost += sum(info["cost"] for info in infos)
        served += sum(info["served"] for info in infos)
    return cost / served


torch.set_num_threads(1)
steps = int(sys.argv[1]) if len(sys.argv) > 1 else 200_000
env = make_vec_env(ENV, 32, view="planes")
model = MaskablePPO(
    "MlpPolicy", env, n_steps=50, batch_size=400, n_epochs=4, learning_rate=1e-3, gamma=0.9, seed=0
)
print(f"untrained: {cost_per_request(model):.2f} per request")
model.learn(steps)
print(f"after {model.num_timesteps:,} steps: {cost_per_request(model):.2f} per request")
