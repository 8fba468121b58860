from functools import partial
from pathlib import Path

import numpy as np
import pytest
import torch

from episodes import CHAIN_IDS, load_checkpoint, make, play
from whenv_agents.chains.format_1.agent import Agent
from whenv_agents.chains.format_1.all_boxes import Mlp
from whenv_agents.chains.format_1.torch_modules import Networks, Scoring

STORED = Path(__file__).parents[1] / "released" / "checkpoint-format-1"


@pytest.mark.parametrize("name", CHAIN_IDS)
def test_the_agent_chooses_as_the_torch_networks_do(name, monkeypatch):
    networks, arrays = Networks(), load_checkpoint(STORED).arrays
    networks.load_state_dict({key: torch.tensor(array) for key, array in arrays.items()})
    networks.requires_grad_(False)
    env = make(name, requests=100, workload="baskets", lookahead=4)
    compiled, forward = play(env, STORED), Mlp.__call__

    class InTorch(Agent):
        def score(self, features):
            return Scoring(networks).forward_actor(torch.tensor(features.T.reshape(1, -1)))[0]

    # Chains often tie under swap, so a forecast must be passed on as it is, to its last bit.
    def checked_forecast(self, features):
        logits, in_torch = forward(self, features), networks.forecaster(torch.tensor(features.T)).T
        np.testing.assert_allclose(logits, in_torch.numpy(), rtol=1e-4, atol=1e-4)
        return logits

    monkeypatch.setattr(Mlp, "__call__", checked_forecast)
    assert play(env, partial(InTorch, weights=arrays)) == compiled
