"""From an env's id to its family and its settings."""

from typing import Any

from whenv.chains.settings import Settings, family_of
from whenv.core.registry import ALL_IDS, FLEET_IDS
from whenv.fleet.settings import FleetSettings
from whenv.simulation.families import FLEET_FAMILIES, Family


def family_of_id(env_id: str) -> Family:
    single_moves = ALL_IDS[env_id]["single_moves"]
    return FLEET_FAMILIES[single_moves] if env_id in FLEET_IDS else family_of(single_moves)


def settings_of_id(env_id: str, **arguments: Any) -> Settings:
    kind: Any = FleetSettings if env_id in FLEET_IDS else Settings
    settings: Settings = kind.from_arguments(**ALL_IDS[env_id], **arguments)
    return settings
