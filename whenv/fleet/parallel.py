"""`parallel_env`, which loads PettingZoo only when it is called."""

import importlib.util
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from whenv.core.errors import WhenvError, shell_word
from whenv.core.types import Cell
from whenv.floors.floor import Floor
from whenv.workloads.specs import WorkloadSpec

if TYPE_CHECKING:
    from whenv.fleet.multiagent import FleetParallelEnv


def parallel_env(
    *,
    robots: int = 8,
    size: tuple[int, int] | None = None,
    access: Iterable[Cell] | None = None,
    floor: Floor | str | os.PathLike[str] | None = None,
    boxes: int | None = None,
    workload: WorkloadSpec = "zipf",
    requests: int = 1000,
    window: int | None = None,
    turn: int = 1,
    lift: int = 3,
    pick: int = 5,
    view: str = "local",
    reward: str = "saving",
    strict: bool = False,
    render_mode: str | None = None,
) -> "FleetParallelEnv":
    """`whenv/FleetMoves-v0` as a PettingZoo `ParallelEnv`. It needs the extra `multiagent`.

    Args:
        robots: How many agents there are, named `robot_0` and so on.
        size: The width and height of the default floor.
        access: Its access points.
        floor: Another floor, a map or a map's path.
        boxes: How many boxes; by default 90% of the slots.
        workload: A name, a workload, or an order log.
        requests: How many an episode has.
        window: How many requests can be open; by default 4 a robot, and 32 at least.
        turn: The ticks that a turn takes.
        lift: The ticks to lift a box or put it down.
        pick: The ticks to serve a request.
        view: Always `"local"`. The env's `state()` gives the whole state.
        reward: Under `"saving"` or `"cost"` all get the team's; under `"shaped"` each its share.
        strict: Whether an illegal move raises an error.
        render_mode: As for the Gymnasium env.

    Returns:
        An env whose observations are dicts of `observation` and `action_mask`.

    Example:
        >>> env = parallel_env(robots=2)
        >>> observations, _ = env.reset(seed=0)
        >>> observations, rewards, *_ = env.step({"robot_0": 1, "robot_1": 0})
    """
    arguments = dict(locals())
    if arguments.pop("view") != "local":
        raise WhenvError(f"agents see the 'local' view, not {view!r}: for the state call state()")
    if importlib.util.find_spec("pettingzoo") is None:
        raise WhenvError(
            f"parallel_env needs PettingZoo: pip install {shell_word('whenv[multiagent]')}"
        )
    from whenv.fleet.multiagent import FleetParallelEnv

    return FleetParallelEnv(**arguments)
