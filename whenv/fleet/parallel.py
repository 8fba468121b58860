"""`parallel_env`, which loads PettingZoo only when it is called."""

import importlib.util
from typing import TYPE_CHECKING, Unpack

from whenv.core.errors import WhenvError, shell_word
from whenv.envs.arguments import EnvArguments, chosen
from whenv.workloads.specs import WorkloadSpec

if TYPE_CHECKING:
    from whenv.fleet.multiagent import FleetParallelEnv


def parallel_env(
    *,
    workload: WorkloadSpec = "zipf",
    requests: int = 1000,
    view: str = "local",
    reward: str = "saving",
    strict: bool = False,
    render_mode: str | None = None,
    **arguments: Unpack[EnvArguments],
) -> "FleetParallelEnv":
    """`whenv/FleetMoves-v0` as a PettingZoo `ParallelEnv`. It needs the extra `multiagent`.

    Args:
        workload: A name, a workload, or an order log.
        requests: How many an episode has.
        view: Always `"local"`. The env's `state()` gives the whole state.
        reward: Under `"saving"` or `"cost"` all get the team's; under `"shaped"` each its share.
        strict: Whether an illegal move raises an error.
        render_mode: As for the Gymnasium env.
        **arguments: The env's: see `EnvArguments`. The agents are named `robot_0` and so on.

    Returns:
        An env whose observations are dicts of `observation` and `action_mask`.

    Example:
        >>> env = parallel_env(robots=2)
        >>> observations, _ = env.reset(seed=0)
        >>> observations, rewards, *_ = env.step({"robot_0": 1, "robot_1": 0})
    """
    if view != "local":
        raise WhenvError(f"agents see the 'local' view, not {view!r}: for the state call state()")
    if importlib.util.find_spec("pettingzoo") is None:
        raise WhenvError(
            f"parallel_env needs PettingZoo: pip install {shell_word('whenv[multiagent]')}"
        )
    from whenv.fleet.multiagent import FleetParallelEnv

    return FleetParallelEnv(
        workload=workload,
        requests=requests,
        reward=reward,
        strict=strict,
        render_mode=render_mode,
        **chosen(arguments),
    )
