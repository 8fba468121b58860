"""Priced policies that rank the boxes, and price them by rank."""

from whenv.core.types import Array, Observation
from whenv_baselines.chains.priced import PricedPolicy
from whenv_baselines.chains.ranks import BY_AGE, BY_HEAT, Ranks, new_ranks, price_by_rank


class Ranked(PricedPolicy):
    """Its prices are computed inside the compiled search, so no Python runs for a request."""

    _by: int
    _extremes = (-0.6, 0.7)
    """The prices of the coldest box and of the hottest. A cold box is worth moving out: it must
    make room some day anyway."""
    _consults = False

    def prices(self, observation: Observation) -> Array:
        reader, memory = self._for_plan
        price_by_rank(memory.ranks, reader.read(observation), 0, memory.prices[0])
        prices: Array = memory.prices[0].copy()
        return prices

    def _new_ranks(self, boxes: int, lanes: int) -> Ranks:
        return new_ranks(self._by, self._extremes, boxes, lanes)


class Recency(Ranked):
    """The most recently requested box is the hottest."""

    _by, _extremes = BY_AGE, (-0.6, 0.4)  # One recent request is weak evidence of another.


class Frequency(Ranked):
    """The box with the most heat, on the two longer time scales, is the hottest; ties go by age."""

    _by = BY_HEAT
