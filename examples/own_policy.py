"""Your own policy: send the displaced box to the free slot that is nearest in ℓ1."""

import numpy as np

import whenv


class NearestHole:
    def __init__(self, env):
        self.access = env.unwrapped.floor.access

    def plan(self, obs):
        box, point = obs["request"][0]
        grid = obs["grid"].T  # So that cells are (x, y).
        origin = np.argwhere(grid == box)[0]
        free = np.vstack([origin, np.argwhere(grid == -1)])
        nearest = free[np.abs(free - self.access[point]).sum(axis=1).argmin()]
        return [origin, self.access[point], nearest]


if __name__ == "__main__":
    print(whenv.bench("AtticSwap", "zipf", [NearestHole, "block-lru", "frequency"]))
