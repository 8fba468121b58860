"""Save Block-LRU's demonstrations as a Minari dataset, and load them again.

Needs `pip install 'minari[create,hdf5]'`. MINARI_DATASETS_PATH says where the dataset goes.
"""

import gymnasium as gym
import minari

import whenv

ENV, DATASET = "whenv/AtticSwap-v0", "whenv/attic-swap/block-lru-v0"

if DATASET not in minari.list_local_datasets():
    env = minari.DataCollector(gym.make(ENV, requests=200))
    policy = whenv.make_policy("block-lru", env)
    for seed in range(5):
        obs, _ = env.reset(seed=seed)
        over = False
        while not over:
            action, _ = policy.predict(obs)
            obs, _, terminated, truncated, _ = env.step(action)
            over = terminated or truncated
    env.create_dataset(
        DATASET,
        eval_env=ENV,
        algorithm_name="Block-LRU_A",
        description="Block-LRU_A on the default attic under swap motion, with zipf requests.",
    )
    env.close()

dataset = minari.load_dataset(DATASET)
print(f"{dataset.total_episodes} episodes, {dataset.total_steps:,} steps")
for episode in dataset.iterate_episodes():
    print(f"episode {episode.id}: {len(episode)} steps, return {episode.rewards.sum():.1f}")
