"""Stable-Baselines3 policies that score every row or cell with one small shared network."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.preprocessing import get_flattened_obs_dim
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from whenv.core.errors import WhenvError, unknown_argument, whole_number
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


_OPTIONS = (
    *("widths", "activation_fn", "ortho_init", "optimizer_class", "optimizer_kwargs", "net_arch"),
    *("features_extractor_class", "features_extractor_kwargs", "share_features_extractor"),
    "normalize_images",
)
_MARK = "uses_activation_fn"


class Layers(NamedTuple):
    """A network's hidden layers."""

    widths: Sequence[int]
    activation: Callable[[], nn.Module] | None = None  # ReLU by default.


class Scoring(nn.Module):
    """Stands where Stable-Baselines3 has its `mlp_extractor`: it gives the logits and the value."""

    latent_dim_pi = latent_dim_vf = 1

    def __init__(self, features: int, summary: int, layers: Layers) -> None:
        super().__init__()
        self.scorer = dense(features, *layers.widths, 1, activation=layers.activation)
        self.critic = dense(summary, 64, 64, 1, activation=layers.activation)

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
        widths: Sequence[int] | None = None,
        use_sde: bool = False,
        activation_fn: type[nn.Module] = nn.ReLU,
        ortho_init: bool = False,
        **options: Any,
    ) -> None:
        if use_sde or options.get("net_arch") is not None:
            raise WhenvError(
                f"{type(self).__name__} takes neither use_sde nor net_arch: "
                "size it with policy_kwargs={'widths': (64, 64)}"
            )
        if unknown := [name for name in options if name not in _OPTIONS]:
            raise unknown_argument(unknown[0], _OPTIONS)
        if not isinstance(widths, Sequence | np.ndarray | None):
            raise WhenvError(f"widths={widths!r} is not a list: give one number for each layer")
        sizes = [
            whole_number("widths", each, 1, 2**16) for each in (() if widths is None else widths)
        ]
        layers = Layers(sizes or self._widths, None if activation_fn is nn.ReLU else activation_fn)
        object.__setattr__(self, "_parts", [self._scoring(observation_space, action_space, layers)])
        self.widths = widths
        options |= {"activation_fn": activation_fn, "ortho_init": ortho_init}
        super().__init__(observation_space, action_space, lr_schedule, **options)
        if layers.activation:
            self.register_buffer(_MARK, torch.ones(()))

    def load_state_dict(self, state_dict: Mapping[str, Any], *args: Any, **kwargs: Any) -> Any:
        """Releases up to 1.1.0 ignored `activation_fn`. Their models have no mark: use ReLU."""
        if hasattr(self, _MARK) and _MARK not in state_dict:
            delattr(self, _MARK)
            for network in self._parts[0].scorer, self._parts[0].critic:
                for place in range(1, len(network), 2):
                    network[place] = nn.ReLU()
        return super().load_state_dict(state_dict, *args, **kwargs)

    def _scoring(self, seen: Any, actions: Any, layers: Layers) -> Scoring:
        raise NotImplementedError

    def _build(self, lr_schedule: Schedule) -> None:
        if self.features_dim != get_flattened_obs_dim(self.observation_space):
            raise WhenvError(
                f"{type(self).__name__} reads the observation as it is: leave out "
                "features_extractor_class, or use it with 'MlpPolicy'"
            )
        self.mlp_extractor = self._parts[0]
        if self.ortho_init:
            self.mlp_extractor.apply(self.init_weights)
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        options: dict[str, Any] = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"net_arch": None, "widths": self.widths}


class ShortlistPolicy(ScoringPolicy):
    """For PPO and MaskablePPO on a list view, or on any Box of rows by features whose actions
    choose a row. It plays on any floor.

    `policy_kwargs={"widths": (32, 32)}` sets its hidden layers, and `activation_fn` replaces ReLU.

    Example:
        >>> from stable_baselines3 import PPO
        >>> from whenv_agents import make_training_env
        >>> model = PPO(ShortlistPolicy, make_training_env("AtticSwap", 128), n_steps=64)
    """

    __module__ = "whenv_agents"  # Saved models name their class, and this name is public.
    _widths = (32, 32)

    def _scoring(self, seen: Any, actions: Any, layers: Layers) -> Scoring:
        if len(seen.shape or ()) != 2 or actions != spaces.Discrete(seen.shape[0]):
            raise WhenvError(
                "ShortlistPolicy chooses a row of a list: make the env with view='shortlist' or "
                "'longlist'. For view='planes' there is PlanesPolicy"
            )
        own = (kind.row_networks.get(seen.shape) for kind in trainings())
        network: type[Rows] = load(next(filter(None, own), Rows))
        return network(seen.shape[1], layers)


class Rows(Scoring):
    def __init__(self, features: int, layers: Layers) -> None:
        super().__init__(features, 2 * features, layers)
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


def dense(*widths: int, activation: Callable[[], nn.Module] | None = None) -> nn.Sequential:
    """Linear layers of these widths, from inputs to outputs."""
    parts: list[nn.Module] = []
    for inputs, outputs in itertools.pairwise(widths):
        parts += nn.Linear(inputs, outputs), activation() if activation else nn.ReLU(inplace=True)
    return nn.Sequential(*parts[:-1])
