"""Save `frequency`'s demonstrations on the shortlist as a Minari dataset, and load them again.

Needs `pip install "minari[create,hdf5]"`. MINARI_DATASETS_PATH says where the dataset goes.
"""

import gymnasium as gym
import minari

import whenv

ENV, DATASET = "whenv/AtticSwap-v0", "whenv/attic-swap/frequency-v0"

if DATASET not in minari.list_local_datasets():
    env = minari.DataCollector(
        gym.make(ENV, view="shortlist", reward="shaped", requests=200), record_infos=True
    )
    policy = whenv.make_policy("frequency", env)
    for seed in range(5):
        obs, _ = env.reset(seed=seed)
        over = False
        while not over:
            action, _ = policy.predict(obs)
            obs, _, terminated, truncated, _ = env.step(action)
            over = terminated or truncated
    env.create_dataset(
        DATASET,
        eval_env=env.env.spec,
        algorithm_name="frequency",
        description="frequency on the default attic under swap motion, with zipf requests.",
    )
    env.close()

dataset = minari.load_dataset(DATASET)
print(f"{dataset.total_episodes} episodes, {dataset.total_steps:,} steps")
for episode in dataset.iterate_episodes():
    cost = episode.infos["cost_per_request"][-1]
    print(f"episode {episode.id}: observations {episode.observations.shape}, {cost:.2f} a request")
