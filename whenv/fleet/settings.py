"""A fleet's arguments, checked and completed."""

import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from whenv.chains.settings import VIEWS, Settings, check_choices, checked_boxes, warn_of_log
from whenv.core.errors import UnknownArgumentError, WhenvError, unknown_argument, whole_number
from whenv.core.limits import MAX_LOOKAHEAD, MAX_REQUESTS, MAX_ROBOTS, MAX_TASK_TICKS
from whenv.core.types import Cell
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
from whenv.grid.plain import from_plain
from whenv.simulation.families import DISPATCH, DRIVING
from whenv.workloads import Replay
from whenv.workloads.specs import as_workload

ALL_VIEWS = (*VIEWS, "local")


@dataclass(frozen=True)
class FleetSettings(Settings):
    """Its floor has walls in place of the slots that no robot can use. It has no lookahead."""

    robots: int
    window: int
    turn: int
    lift: int
    pick: int

    @classmethod
    def from_arguments(  # type: ignore[override]
        cls,
        single_moves: bool = False,
        *,
        size: tuple[int, int] | None = None,
        access: Iterable[Cell] | None = None,
        floor: Floor | str | os.PathLike[str] | None = None,
        boxes: int | None = None,
        workload: Any = "zipf",
        requests: int = 1000,
        view: str = "state",
        reward: str = "saving",
        strict: bool = False,
        robots: int = 8,
        window: int | None = None,
        turn: int = 1,
        lift: int = 3,
        pick: int = 5,
        **unknown: Any,
    ) -> Self:
        """The first argument comes from the env's id, the rest from its user."""
        family = DRIVING if single_moves else DISPATCH
        if "lookahead" in unknown:
            raise UnknownArgumentError(
                "got an unexpected keyword argument 'lookahead': a fleet has `window` in its place"
            )
        for name in unknown:
            raise unknown_argument(name, [*_ARGUMENTS, "render_mode"])
        check_choices(family, ALL_VIEWS, view, reward, strict)
        requests = whole_number("requests", requests, 1, MAX_REQUESTS)
        robots = whole_number("robots", robots, 1, MAX_ROBOTS)
        window = max(32, 4 * robots) if window is None else window
        fleet = (
            robots,
            whole_number("window", window, 1, MAX_LOOKAHEAD),
            whole_number("turn", turn, 0, MAX_TASK_TICKS),
            whole_number("lift", lift, 1, MAX_TASK_TICKS),
            whole_number("pick", pick, 1, MAX_TASK_TICKS),
        )
        floor, spec = (from_plain(each, "warehouse", "slide") for each in (floor, workload))
        workload = as_workload(spec)

        if floor is not None:
            if size is not None or access is not None:
                raise WhenvError("a floor has its own size and access points: leave those out")
        elif isinstance(workload, Replay) and size is None and boxes is None:
            boxes = max(len(workload.log.items), robots)
            floor = smallest_aisles(access, boxes)
        else:
            size = checked_size(DEFAULT_SIZE if size is None else size)
            check_fleet_size(*size)
            floor = Floor.aisles(size, access, length=RACK_LENGTH)
        floor = _for_robots(floor)
        boxes = checked_boxes(floor, len(storage_slots(floor)), boxes)
        if robots > boxes:
            raise WhenvError(
                f"robots={robots} is more than the {boxes} boxes: use fewer robots, more boxes or "
                "a larger floor"
            )
        warn_of_log(workload, spec, boxes)
        return cls(floor, family, boxes, workload, requests, 0, view, reward, strict, *fleet)

    def arguments(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if name in _ARGUMENTS}
        return {"single_moves": self.family is DRIVING} | given

    @property
    def name(self) -> str:
        return f"Fleet{self.family.suffix}"


_ARGUMENTS = list(FleetSettings.from_arguments.__kwdefaults__ or ())


def _for_robots(given: object) -> Floor:
    if isinstance(given, str | os.PathLike):
        floor, walled = fleet_floor("warehouse", *read_map(given))
    elif not isinstance(given, Floor):
        raise WhenvError(f"floor={given!r} is not a floor: give a Floor, a text map or its path")
    elif given.motion == "swap":
        raise WhenvError(
            "the floor has swap motion, but robots need corridors: give a floor with slide "
            "motion, such as Floor.aisles((25, 20)), or a map"
        )
    else:
        floor, walled = fleet_floor(given.kind, given.ground, given.access)
    survey_roads(floor)
    if walled:
        note = "slots with no corridor beside them stay empty and count as wall: %d on this floor"
        logging.getLogger("whenv").warning(note, walled)
    return floor
