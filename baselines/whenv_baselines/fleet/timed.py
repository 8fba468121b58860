"""The fleet's online policies on the clock. They choose as they do without it, and never tidy."""

from typing import ClassVar

from whenv.core.jit import inlined
from whenv.core.types import Array
from whenv.fleet.policies.dispatching import Uses
from whenv.fleet.rules.state import Tables
from whenv.fleet.timed.policies import TimedChoice, TimedDispatcher
from whenv.fleet.timed.rules.state import TimedState
from whenv_baselines.fleet import dispatchers
from whenv_baselines.fleet.dispatchers import choose


@inlined
def _choose(tables: Tables, memory: tuple[int, int, Array], timed: TimedState, lane: int) -> int:
    return choose(tables, memory, timed.fleet, lane)


class _OnTheClock(TimedDispatcher):
    _choice: ClassVar[Uses] = TimedChoice(_choose)


class Random(_OnTheClock, dispatchers.Random):
    """Fetches the oldest open request's box, and puts it back on a random free slot."""


class Home(_OnTheClock, dispatchers.Home):
    """Fetches the same, and puts it back where it was."""


class Nearest(_OnTheClock, dispatchers.Nearest):
    """Fetches the same, and puts it back on the nearest free slot."""


class Frequency(_OnTheClock, dispatchers.Frequency):
    """Fetches a box that is near and has waited, and keeps the near slots for the hot boxes."""
