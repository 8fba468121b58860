"""The agent's networks in torch, where they learn."""

from typing import Any

import torch
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from torch import Tensor, nn

from whenv_agents.chains.forecasts.horizons import WIDTHS
from whenv_agents.chains.format_1.agent import SCORER_WIDTHS
from whenv_agents.chains.format_1.candidates import FEATURES, PRIOR
from whenv_agents.sb3.policies import dense


class Networks(nn.Module):
    """Their parameters' names are those of a checkpoint."""

    def __init__(self) -> None:
        super().__init__()
        self.forecaster = dense(*WIDTHS)
        self.scorer = dense(*SCORER_WIDTHS)
        self.critic = dense(FEATURES, 64, 64, 1)
        for parameter in self.scorer[-1].parameters():
            nn.init.zeros_(parameter)  # So that play starts from the lightest links.


class Scoring(nn.Module):
    """Stands where Stable-Baselines3 has its `mlp_extractor`: scores and values from features."""

    latent_dim_pi = latent_dim_vf = 1

    def __init__(self, networks: Networks) -> None:
        super().__init__()
        self.scorer, self.critic = networks.scorer, networks.critic

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        return self.forward_actor(features), self.forward_critic(features)

    def forward_actor(self, features: Tensor) -> Tensor:
        """One network scores every candidate, so neither their order nor the floor matters."""
        rows = features.reshape(len(features), -1, FEATURES)
        scores: Tensor = self.scorer(rows)[..., 0] + PRIOR * rows[..., 0]
        return scores

    def forward_critic(self, features: Tensor) -> Tensor:
        value: Tensor = self.critic(features[:, :FEATURES])  # Of the lightest candidate.
        return value


class ScoringPolicy(MaskableActorCriticPolicy):
    def __init__(self, *args: Any, networks: Networks, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        scoring: Any = Scoring(networks)
        self.mlp_extractor = scoring
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        self.optimizer = torch.optim.Adam(self.parameters(), eps=1e-5, fused=True)
