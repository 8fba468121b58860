"""Synthetic flows of many kinds, so that an agent fits no one warehouse."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from whenv import Flow, StackFloor
from whenv.stacks.workloads import Lots, Returns, Stays
from whenv_agents.grid.demand import Varied


@dataclass(frozen=True)
class VariedFlow:
    """For each episode one of the synthetic workloads, with random parameters and fill."""

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        history, workload = rng.uniform(0, 6), rng.integers(3)
        fill = float(np.clip(fill + rng.uniform(-0.25, 0.12), 0.01, 1))
        if workload == 0:
            items = max(1, round(floor.places / np.exp(rng.uniform(np.log(5), np.log(150)))))
            return Lots(items, rng.uniform(0.5, 1.3), history)(rng, floor, fill, count)
        if workload == 1:
            sizes = (1, 2) if rng.random() < 0.2 and floor.capacity.max() > 1 else (1,)
            noise = rng.uniform(0, 0.6) if rng.random() < 0.25 else None
            stays = Stays(int(rng.integers(1, 25)), rng.uniform(0.2, 1), sizes, noise, history)
            return stays(rng, floor, fill, count)
        return Returns(Varied(), int(rng.integers(1, 8)), history)(rng, floor, fill, count)
