"""A fleet's arguments, checked and completed."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from whenv.core.errors import WhenvError, whole_number
from whenv.core.limits import MAX_LOOKAHEAD, MAX_ROBOTS, MAX_TASK_TICKS
from whenv.core.types import Kind, Motion
from whenv.fleet.roads import (
    DEFAULT_SIZE,
    RACK_LENGTH,
    check_fleet_size,
    fleet_floor,
    smallest_aisles,
    storage_slots,
    survey_roads,
)
from whenv.floors.arguments import checked_size
from whenv.floors.floor import Floor
from whenv.floors.maps import read_map
from whenv.grid.settings import GridSettings, not_a_floor

_RANGES = {
    "window": (1, MAX_LOOKAHEAD),
    "turn": (0, MAX_TASK_TICKS),
    "lift": (1, MAX_TASK_TICKS),
    "pick": (1, MAX_TASK_TICKS),
}


@dataclass(frozen=True)
class FleetSettings(GridSettings):
    """A fleet's settings. In their `floor`, slots that no robot can use have become walls."""

    robots: int
    window: int
    turn: int
    lift: int
    pick: int

    defaults: ClassVar[Mapping[str, Any]] = {
        **GridSettings.defaults,
        **{"robots": 8, "window": None, "turn": 1, "lift": 3, "pick": 5},
    }
    instead: ClassVar[Mapping[str, str]] = {"lookahead": "window"}

    @classmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        robots = arguments["robots"] = whole_number("robots", arguments["robots"], 1, MAX_ROBOTS)
        if arguments["window"] is None:
            arguments["window"] = max(32, 4 * robots)
        for name, (low, high) in _RANGES.items():
            arguments[name] = whole_number(name, arguments[name], low, high)
        fields = super()._complete(arguments)
        if robots > fields["boxes"]:
            raise WhenvError(
                f"robots={robots} is more than the {fields['boxes']} boxes: use fewer robots, "
                "more boxes or a larger floor"
            )
        return fields

    @classmethod
    def _shape(cls, arguments: Mapping[str, Any]) -> tuple[Kind, Motion]:
        return "warehouse", "slide"

    @classmethod
    def _default_floor(cls, arguments: Mapping[str, Any]) -> Floor:
        size = checked_size(DEFAULT_SIZE if arguments["size"] is None else arguments["size"])
        check_fleet_size(*size)
        return Floor.aisles(size, arguments["access"], length=RACK_LENGTH)

    @classmethod
    def _floor_for_items(cls, items: int, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        boxes = max(items, arguments["robots"])
        return smallest_aisles(arguments["access"], boxes), boxes

    @classmethod
    def _checked_floor(cls, floor: object, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        if isinstance(floor, str | os.PathLike):
            usable, walled = fleet_floor("warehouse", *read_map(floor))
        elif not isinstance(floor, Floor):
            raise not_a_floor(floor)
        elif floor.motion == "swap":
            raise WhenvError(
                "the floor has swap motion, but robots need corridors: give a floor with slide "
                "motion, such as Floor.aisles((25, 20)), or a map"
            )
        else:
            usable, walled = fleet_floor(floor.kind, floor.ground, floor.access)
        survey_roads(usable)
        if walled:
            logging.getLogger("whenv").warning(
                "slots with no corridor beside them stay empty and count as wall: %d on this floor",
                walled,
            )
        return usable, len(storage_slots(usable))

    @property
    def name(self) -> str:
        return "FleetMoves" if self.single_moves else "Fleet"

    @property
    def most_open(self) -> int:
        """How many requests can be open at once."""
        return self.window

    def playable(self, whenv_env: str | None = None) -> list[Self]:
        """Both ids have a state view, so a policy of destinations sets `whenv_env` to "Fleet"."""
        both = super().playable()
        return both[-1:] if whenv_env == "Fleet" else both

    def describe(self) -> dict[str, Any]:
        return super().describe() | {name: getattr(self, name) for name in ("robots", *_RANGES)}
