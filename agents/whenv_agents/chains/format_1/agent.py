"""A trained agent at play. It needs no torch."""

from typing import Any

from whenv.chains.policies.compiled import chain_settings_of
from whenv.core.types import Array, Cell, Observation
from whenv_agents.chains.forecasts.horizons import WIDTHS
from whenv_agents.chains.format_1.all_boxes import Mlp
from whenv_agents.chains.format_1.candidates import CANDIDATES, FEATURES, PRIOR, Candidates
from whenv_agents.checkpoints import Format, Weights, shapes_of

SCORER_WIDTHS = (FEATURES, 32, 32, 1)
LEARNER = f"{__package__}.learner:ForecasterLearner"
FORMAT = Format(1, shapes_of("forecaster", WIDTHS) | shapes_of("scorer", SCORER_WIDTHS))


class Agent:
    """Forecasts which boxes are wanted soon, and builds each chain from its best-scored links."""

    def __init__(self, env: Any, weights: Weights) -> None:
        settings = chain_settings_of(env)
        self._floor = settings.floor
        self._candidates = Candidates(settings, weights)
        self._scorer = Mlp(weights, "scorer", CANDIDATES)

    def plan(self, observation: Observation) -> list[Cell]:
        candidates = self._candidates
        candidates.begin(observation)
        while candidates.count:
            scores = self.score(candidates.offer.features)
            candidates.take(int(scores[: candidates.count].argmax()))
        return self._floor.cells(candidates.chain)

    def score(self, features: Array) -> Array:
        scores: Array = self._scorer(features)[0] + PRIOR * features[0]
        return scores
