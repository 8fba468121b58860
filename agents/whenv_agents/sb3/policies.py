"""Stable-Baselines3 policies that score every row or cell with one small shared network."""

from typing import Any

import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from whenv.core.errors import WhenvError
from whenv.core.registry import load
from whenv.core.types import Array
from whenv_agents.kinds import trainings

SHARPNESS = 3.0
"""Scores are multiplied by this, so that choices become decisive early in training."""

_MOVED = {
    "PlanesPolicy": "whenv_agents.chains.networks:PlanesPolicy",
    "_Cells": "whenv_agents.chains.networks:Cells",
    "_ShortRows": "whenv_agents.chains.networks:ShortRows",
    "_Rows": f"{__name__}:Rows",
}
"""Classes that users' model files look for in this module, and where each is defined."""


class Scoring(nn.Module):
    """Stands where Stable-Baselines3 has its `mlp_extractor`: it gives the logits and the value."""

    latent_dim_pi = latent_dim_vf = 1

    def __init__(self, features: int, summary: int, widths: tuple[int, int]) -> None:
        super().__init__()
        self.scorer, self.critic = dense(features, *widths, 1), dense(summary, 64, 64, 1)

    def forward_actor(self, flat: Tensor) -> Tensor:
        logits: Tensor = self(flat)[0]
        return logits

    def forward_critic(self, flat: Tensor) -> Tensor:
        value: Tensor = self(flat)[1]
        return value


class ScoringPolicy(MaskableActorCriticPolicy):
    """The maskable base class serves plain PPO and A2C too, which pass it no masks."""

    _widths: tuple[int, int]
    _parts: list[Any]  # A module cannot be an attribute before the base class is set up.

    def __init__(
        self,
        observation_space: spaces.Space[Any],
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        widths: tuple[int, int] | None = None,
        use_sde: bool = False,
        **options: Any,
    ) -> None:
        if use_sde or options.get("net_arch") is not None:
            raise WhenvError(
                f"{type(self).__name__} takes neither use_sde nor net_arch: "
                "size it with policy_kwargs={'widths': (64, 64)}"
            )
        scoring: Any = self._scoring(observation_space, action_space, widths or self._widths)
        object.__setattr__(self, "_parts", [scoring])
        self.widths = widths
        super().__init__(observation_space, action_space, lr_schedule, **options)

    def _scoring(self, seen: Any, actions: Any, widths: tuple[int, int]) -> Scoring:
        raise NotImplementedError

    def _build(self, lr_schedule: Schedule) -> None:
        self.mlp_extractor = self._parts[0]
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        options: dict[str, Any] = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"net_arch": None, "widths": self.widths}


class ShortlistPolicy(ScoringPolicy):
    """For PPO and MaskablePPO on a list view, or on any Box of rows by features whose actions
    choose a row. It plays on any floor.

    `policy_kwargs={"widths": (32, 32)}` sets its two hidden layers.

    Example:
        >>> from stable_baselines3 import PPO
        >>> from whenv_agents import make_training_env
        >>> model = PPO(ShortlistPolicy, make_training_env("AtticSwap", 128), n_steps=64)
    """

    __module__ = "whenv_agents"  # Saved models name their class, and this name is public.
    _widths = (32, 32)

    def _scoring(self, seen: Any, actions: Any, widths: tuple[int, int]) -> Scoring:
        if len(seen.shape or ()) != 2 or actions != spaces.Discrete(seen.shape[0]):
            raise WhenvError(
                "ShortlistPolicy chooses a row of a list: make the env with view='shortlist' or "
                "'longlist'. For view='planes' there is PlanesPolicy"
            )
        own = (kind.row_networks.get(seen.shape) for kind in trainings())
        network: type[Rows] = load(next(filter(None, own), Rows))
        return network(seen.shape[1], widths)


class Rows(Scoring):
    def __init__(self, features: int, widths: tuple[int, int]) -> None:
        super().__init__(features, 2 * features, widths)
        self._features = features

    def forward(self, flat: Tensor) -> tuple[Tensor, Tensor]:
        rows = self._rows(flat.reshape(len(flat), -1, self._features))
        summary = torch.cat([rows[:, 0], rows.mean(1)], 1)
        return SHARPNESS * self.scorer(rows)[..., 0], self.critic(summary)

    def _rows(self, rows: Tensor) -> Tensor:
        return rows


def __getattr__(name: str) -> Any:
    if name not in _MOVED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return load(_MOVED[name])


def arrays_of(network: nn.Module, prefix: str = "") -> dict[str, Array]:
    """A network's weights by name. They share its memory, and so follow it as it learns."""
    return {name: tensor.numpy() for name, tensor in network.state_dict(prefix=prefix).items()}


def dense(inputs: int, first: int, second: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Linear(inputs, first),
        nn.ReLU(inplace=True),
        nn.Linear(first, second),
        nn.ReLU(inplace=True),
        nn.Linear(second, outputs),
    )
