"""Views: the ways in which a learner can see the state."""

from whenv.chains.settings import Settings
from whenv.chains.simulation import Simulation
from whenv.chains.views.longlist import Longlist
from whenv.chains.views.planes import Planes
from whenv.chains.views.shortlist import Shortlist
from whenv.chains.views.state import StateView
from whenv.core.view import View
from whenv.fleet.views.local import Local
from whenv.fleet.views.shortlist import FleetShortlist
from whenv.fleet.views.state import FleetState
from whenv.simulation.families import FLEET_FAMILIES

_VIEWS: dict[str, type[View]] = {
    "state": StateView,
    "planes": Planes,
    "shortlist": Shortlist,
    "longlist": Longlist,
}
_FLEET_VIEWS: dict[str, type[View]] = {
    "state": FleetState,
    "shortlist": FleetShortlist,
    "local": Local,
}


def _view_of(settings: Settings) -> type[View]:
    return (_FLEET_VIEWS if settings.family in FLEET_FAMILIES else _VIEWS)[settings.view]


def make_view(simulation: Simulation) -> View:
    return _view_of(simulation.settings)(simulation)


def view_bytes(settings: Settings) -> int:
    """For one lane: this observation and the last, and the two bounds and flags of a `Box`."""
    return (2 * 4 + 2 * (4 + 1)) * _view_of(settings).size(settings)
