"""An evolved agent at play. It needs no torch."""

from typing import Any

from whenv.chains.policies.compiled import CompiledPlanner, Search
from whenv.chains.rules.state import State
from whenv.chains.rules.tables import Tables
from whenv.chains.settings import ChainSettings
from whenv.core.jit import inlined
from whenv.core.types import Array
from whenv_agents.chains.evolution.signals import Knowledge, new_knowledge, notice
from whenv_agents.chains.forecasts.horizons import WIDTHS
from whenv_agents.checkpoints import Format, Weights, shapes_of
from whenv_baselines.chains.valued.search import lightest_chain, new_valuation
from whenv_baselines.chains.valued.values import KINDS, PARAMETERS, kind_of

LEARNER = f"{__package__}.learner:EvolutionLearner"
FORMAT = Format(3, shapes_of("forecaster", WIDTHS) | {"values": (KINDS, PARAMETERS)})
_SLACK = 2.0


@inlined
def _find(tables: Tables, known: Knowledge, state: State, lane: int, links: Array) -> int:
    return lightest_chain(tables, known.valuation, state, lane, links)


class EvolvedAgent(CompiledPlanner):
    """Forecasts when and where each box is wanted, and plays the chain of the best value."""

    _search = Search(_find, notice=notice)

    def __init__(self, env: Any, parameters: Array | None = None, *, weights: Weights) -> None:
        """`parameters`, if given, replace the weights' values, with a row for each lane."""
        super().__init__(env)
        self._weights = weights
        own = self._weights["values"][kind_of(self._settings.floor)]
        self._parameters = own[None] if parameters is None else parameters

    def _new_memory(self, settings: ChainSettings, lanes: int) -> Knowledge:
        valuation = new_valuation(settings, self._parameters, lanes, _SLACK)
        return new_knowledge(settings, valuation, self._weights)
