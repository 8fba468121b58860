"""What `clairvoyant` is handed: its prices, and scratch space."""

from typing import NamedTuple

import numpy as np

from whenv.core.jit import record
from whenv.core.types import Array


class Weights(NamedTuple):
    """Prices, in ticks of empty travel. `benchmarks/tune_foresight.py` evolved them.

    Those that end in `_busy` are added in proportion to `Outline.busy`. A trip is the longest.
    """

    # Choosing a job.
    place: float = 0.38  # for each older job
    carry: float = 0.51  # for each tick from the box to its access point
    shared: float = 8.39  # off, for each doubling of the requests that the trip serves
    queue: float = 3.84  # for each robot that is bound for the same access point
    later: float = 1.26  # for each tick until the request arrives
    later_busy: float = 0.37
    rival_way: float = 0.32  # for each tick that a robot drives, when two want the same job
    margin: float = 0.61  # how much better another robot must be to be left the job
    margin_busy: float = 8.72
    early: float = 24.43  # the ticks by which a box may be lifted before it is wanted
    reach: float = 0.26  # how far ahead requests count as jobs, in trips
    lull: float = 0.2  # the trips to the next arrival from which robots wait under their boxes
    # Choosing a slot.
    way: float = 0.04  # for each tick of the way there
    way_busy: float = 1.46
    onward: float = 0.49  # for each tick from there to the next job
    onward_busy: float = 0.3
    soon: float = 3.08  # for each tick to its next access point, if the box is the next one wanted
    horizon: float = 0.26  # the requests, per box on the floor, in which that falls to a quarter
    urgent: float = 0.74  # more for such a tick, the sooner the request arrives
    rent: float = 0.68  # off, for each tick of the slot's R
    # Moving a box that is no job.
    worth: float = 1.13  # the least gain
    worth_crowded: float = 3.23  # added in proportion to the robots that are not idle
    chore_way: float = 0.17  # for each tick of the way to the box
    spare: float = 0.38  # the trips that a robot must have to spare before its next job


JOB = record(
    ("cell", np.int64),
    ("point", np.int64),
    ("due", np.float64),  # as in `PLAN`; 0 for an open request
    ("price", np.float64),  # the part of its cost that is the same for every robot
)
PLAN = record(
    ("point", np.int64),  # the access point of a box's next request that is not open, or NONE
    ("due", np.float64),  # the ticks until that arrives, less `Outline.lull`
    ("ahead", np.int64),  # how many requests that are not open come before it
    ("count", np.int64),  # how many of the box's requests arrive soon
)
COMING = 32
"""The most jobs whose requests have not arrived."""


class Outline(NamedTuple):
    """The situation in which one choice is made."""

    jobs: int  # how many entries of `Memory.jobs` are in use
    busy: float  # from 0 to 1, by the open jobs per robot
    lull: float  # if no job is open: the ticks to the next arrival beyond `Weights.lull`
    haste: float  # from 1 towards 0 as the lull grows. It scales the price of a robot's time.


class Memory(NamedTuple):
    weights: Weights
    jobs: Array  # JOB
    plans: Array  # [box] -> PLAN
    taken: Array  # [robot] -> whether it has been matched with a job
    slots: Array  # the free ones
    nearest: Array  # [access point] -> the free slot that is nearest to it
