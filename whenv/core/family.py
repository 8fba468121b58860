"""`Family`: all that shared code needs to know of one kind of env."""

from collections.abc import Mapping
from typing import Generic

from whenv.core.actions import Actions, Rows
from whenv.core.settings import SettingsT
from whenv.core.simulation import SimulationT
from whenv.core.view import View


class Family(Generic[SettingsT, SimulationT]):
    """A kind of env. `registry.register` gives it its ids.

    The parts from `policies` on are not needed to step an env. Each is named as "module:attribute"
    and loaded on first use, or is the object itself.
    """

    name: str
    """Its name in messages, such as "a fleet"."""
    settings: type[SettingsT]
    simulation: type[SimulationT]
    all_views: Mapping[str, type[View]]
    """The views by name. Each can be computed from the floor and the "state" view."""

    policies: Mapping[str, object]
    """The factory of each built-in policy, by its name."""
    reference: str
    """The built-in policy that every benchmark plays, and that others are compared with."""
    reserved: frozenset[str] = frozenset()
    """Names that mean the built-in policy even if a trained agent's folder has the same name."""
    measures: object
    """A `whenv.reports.measures.Measures`: the lower bound, the units, and further figures."""
    renderer: object
    """A `whenv.render.renderer.Renderer`."""
    suites: object = ()
    """A sequence of `whenv.benchmark.suites.Suite`."""
    builder: object = None
    """A subclass of `whenv.policies.builder.Builder`, where policies need more than `predict`."""
    playback: object = None
    """A `whenv.playback.lineup.Playback`, where a video does not go request by request."""
    training: object = None
    """A `whenv_agents.kinds.Training`, without which `whenv train` refuses the kind."""

    def views(self, settings: SettingsT) -> Mapping[str, type[View]]:
        """The views that one of its ids has."""
        return self.all_views

    def training_view(self, settings: SettingsT) -> str:
        """The view in which stock learners do best."""
        return "shortlist" if "shortlist" in self.views(settings) else "state"

    def actions(self, simulation: SimulationT, view: View) -> Actions:
        """By default one action for each entry of the mask, or for each row of a list."""
        return (Actions if view.rows is None else Rows)(simulation, view)

    @property
    def default_policies(self) -> list[str]:
        """The policies that a benchmark plays when it is given none."""
        return list(self.policies)

    @property
    def only(self) -> str:
        """The words for an error when a policy of this kind is given another kind of env."""
        return f"only plays {self.name}"
