"""Workloads: which box is requested, and at which access point.

A workload is any callable `(rng, boxes, access_points, count)` that returns `count` rows of box
and access point. The built-in ones shuffle the box ids, so that an id predicts nothing.
"""

from whenv.logs.retail import retail_log
from whenv.workloads.replay import Replay
from whenv.workloads.specs import NAMED as NAMED
from whenv.workloads.specs import Mix, Workload
from whenv.workloads.synthetic import Baskets, Drift, Phases, Scan, Uniform, Zipf

__all__ = [
    "Baskets",
    "Drift",
    "Mix",
    "Phases",
    "Replay",
    "Scan",
    "Uniform",
    "Workload",
    "Zipf",
    "retail_log",
]
