"""The benchmark: every policy on the same instances, beside Block-LRU and a lower bound."""

from whenv.benchmark.folder import load_results
from whenv.benchmark.results import Results
from whenv.benchmark.rows import Row
from whenv.benchmark.run import bench

__all__ = ["Results", "Row", "bench", "load_results"]
