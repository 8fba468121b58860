"""Learning on whenv. Every name here needs the extra `agents`, and loads on first use."""

from typing import TYPE_CHECKING, Any

from whenv_agents.extra import import_with_extra as _import_with_extra

if TYPE_CHECKING:
    from whenv_agents.chains.networks import PlanesPolicy
    from whenv_agents.fleet.robot_env import RobotVecEnv
    from whenv_agents.sb3.callback import CostCallback
    from whenv_agents.sb3.policies import ShortlistPolicy
    from whenv_agents.sb3.training_env import VecCenterReward, make_training_env
    from whenv_agents.sb3.vec_env import make_vec_env
    from whenv_agents.training.run import train

__all__ = [
    "CostCallback",
    "PlanesPolicy",
    "RobotVecEnv",
    "ShortlistPolicy",
    "VecCenterReward",
    "make_training_env",
    "make_vec_env",
    "train",
]

_HOMES = {
    "CostCallback": "sb3.callback",
    "PlanesPolicy": "chains.networks",
    "RobotVecEnv": "fleet.robot_env",
    "ShortlistPolicy": "sb3.policies",
    "VecCenterReward": "sb3.training_env",
    "make_training_env": "sb3.training_env",
    "make_vec_env": "sb3.vec_env",
    "train": "training.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_with_extra(f"{__name__}.{_HOMES[name]}", name), name)
