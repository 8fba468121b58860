"""Stacks as a kind of env."""

from collections.abc import Mapping

from whenv.core.actions import Actions
from whenv.core.family import Family
from whenv.core.view import View
from whenv.stacks.actions import StackActions
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation
from whenv.stacks.views.shortlist import StackShortlist
from whenv.stacks.views.state import StackState

_VIEWS: Mapping[str, type[View]] = {"state": StackState, "shortlist": StackShortlist}
_POLICIES = {
    **{
        name: f"whenv_baselines.stacks.simple:{name.title()}"
        for name in ("random", "nearest", "pure", "levelling")
    },
    "classes": "whenv_baselines.stacks.classes:Classes",
    "min-max": "whenv_baselines.stacks.min_max:MinMax",
    "clairvoyant": "whenv_baselines.stacks.clairvoyant:Clairvoyant",
    **{name: f"whenv_agents.stacks.training:TRAINING.{name}" for name in ("agent", "ppo")},
}


class Stacks(Family[StackSettings, StackSimulation]):
    name = "a floor of stacks"
    settings, simulation = StackSettings, StackSimulation
    all_views = _VIEWS
    policies, reference = _POLICIES, "pure"
    measures = "whenv.stacks.measures:MEASURES"
    renderer = "whenv.stacks.render.renderer:RENDERER"
    suites = "whenv.stacks.suites:SUITES"
    training = "whenv_agents.stacks.training:TRAINING"
    builder = "whenv.stacks.policies:StackBuilder"

    def actions(self, simulation: StackSimulation, view: View) -> Actions:
        if view.rows is None:
            return StackActions(simulation, view)
        return super().actions(simulation, view)


STACKS = Stacks()
