"""Run a job over the lanes of a simulation, in one thread or several."""

import itertools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from whenv.core.simulation import Simulation

Job = Callable[[Any, int, int], None]
"""Called with the floor's tables, a first lane, and the lane after the last."""


class Threads:
    """Plain Python threads over kernels that release the GIL: unlike Numba's, they allow a fork."""

    def __init__(self, simulation: Simulation, threads: int) -> None:
        self._simulation, self._threads = simulation, min(threads, simulation.lanes)
        self._pool: ThreadPoolExecutor | None = None
        self._process = 0
        self._shares: list[tuple[object, int, int]] = []

    def run(self, job: Job) -> None:
        simulation = self._simulation
        if self._threads == 1:
            job(simulation.tables, 0, simulation.lanes)
            return
        if self._pool is None or self._process != os.getpid():  # A forked child has no threads.
            self._pool, self._process = ThreadPoolExecutor(self._threads - 1), os.getpid()
            edges = [simulation.lanes * part // self._threads for part in range(self._threads + 1)]
            self._shares = [(simulation.new_tables(), *span) for span in itertools.pairwise(edges)]
        others = [self._pool.submit(job, *share) for share in self._shares[1:]]
        job(*self._shares[0])
        for other in others:
            other.result()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Threads, (self._simulation, self._threads)
