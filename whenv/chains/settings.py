"""An env's arguments, checked and completed."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from whenv.core.errors import (
    UnknownArgumentError,
    WhenvError,
    printable,
    unknown_argument,
    unknown_name,
    whole_number,
)
from whenv.core.limits import MAX_CELLS, MAX_LOOKAHEAD, MAX_REQUESTS
from whenv.core.types import Cell, Kind, Motion
from whenv.floors.floor import Floor, smallest_square, usual_boxes
from whenv.grid.plain import from_plain
from whenv.simulation.families import CHAINS, FAMILIES, MOVES, Family
from whenv.workloads import Replay, Workload
from whenv.workloads.replay import left_out_notes
from whenv.workloads.specs import as_workload

VIEWS = tuple(dict.fromkeys(view for family in FAMILIES for view in family.views))
REWARDS = ("saving", "cost", "shaped")
FLEET_ARGUMENTS = ("robots", "window", "turn", "lift", "pick")


@dataclass(frozen=True)
class Settings:
    floor: Floor
    family: Any  # a `Family`
    boxes: int
    workload: Workload
    requests: int
    lookahead: int
    view: str
    reward: str
    strict: bool

    @classmethod
    def from_arguments(
        cls,
        kind: Kind,
        motion: Motion,
        single_moves: bool = False,
        *,
        size: tuple[int, int] | None = None,
        access: Iterable[Cell] | None = None,
        floor: Floor | str | os.PathLike[str] | None = None,
        boxes: int | None = None,
        workload: Any = "zipf",
        requests: int = 1000,
        lookahead: int = 0,
        view: str = "state",
        reward: str = "saving",
        strict: bool = False,
        **unknown: Any,
    ) -> Self:
        """The first three arguments come from the env's id, the rest from its user."""
        family = family_of(single_moves)
        for name in unknown:
            if name in FLEET_ARGUMENTS:
                raise UnknownArgumentError(
                    f"got an unexpected keyword argument {name!r}, which only a fleet takes: "
                    "leave it out, or use whenv/Fleet-v0 or whenv/FleetMoves-v0"
                )
            raise unknown_argument(name, [*_ARGUMENTS, "render_mode"])
        check_choices(family, VIEWS, view, reward, strict)
        requests = whole_number("requests", requests, 1, MAX_REQUESTS)
        lookahead = whole_number("lookahead", lookahead, 0, MAX_LOOKAHEAD)
        floor, spec = from_plain(floor, kind, motion), from_plain(workload, kind, motion)
        workload = as_workload(spec)

        if floor is not None:
            if size is not None or access is not None:
                raise WhenvError("a floor has its own size and access points: leave those out")
            floor = _given_floor(floor, kind, motion)
        elif isinstance(workload, Replay) and size is None and boxes is None:
            boxes = len(workload.log.items)
            floor = smallest_square(kind, motion, access, boxes)
        else:
            floor = Floor(kind, motion, size, access)
        boxes = checked_boxes(floor, len(floor.slot_indices), boxes)
        warn_of_log(workload, spec, boxes)
        return cls(floor, family, boxes, workload, requests, lookahead, view, reward, strict)

    def arguments(self) -> dict[str, Any]:
        """What `from_arguments` makes these settings from."""
        given = {name: value for name, value in vars(self).items() if name != "family"}
        fixed = {"kind": self.floor.kind, "motion": self.floor.motion}
        return fixed | {"single_moves": self.family is MOVES} | given

    @property
    def name(self) -> str:
        """The short name of the env's id."""
        return f"{self.floor.kind.title()}{self.floor.motion.title()}{self.family.suffix}"


_ARGUMENTS = list(Settings.from_arguments.__kwdefaults__ or ())


def family_of(single_moves: bool) -> Family:
    return MOVES if single_moves else CHAINS


def _given_floor(floor: object, kind: Kind, motion: Motion) -> Floor:
    if isinstance(floor, str | os.PathLike):
        return Floor.from_map(floor, kind, motion)
    if not isinstance(floor, Floor):
        raise WhenvError(f"floor={floor!r} is not a floor: give a Floor, a text map or its path")
    if (floor.kind, floor.motion) != (kind, motion):
        raise WhenvError(
            f"the floor is {floor.kind} with {floor.motion} motion, but this env is {kind} with "
            f"{motion} motion: use the matching id, or pass str(floor) to reuse its map"
        )
    return floor


def check_choices(
    family: Family, views: Sequence[str], view: str, reward: str, strict: bool
) -> None:
    if view not in views:
        raise unknown_name("view", view, views)
    if reward not in REWARDS:
        raise unknown_name("reward", reward, REWARDS)
    if strict not in (True, False):
        raise WhenvError(f"strict={strict!r} is not True or False: give one of those")
    if view not in family.views:
        others = " or ".join(map(repr, family.views))
        raise WhenvError(f"{family.name} have no {view} view: use {others}")


def warn_of_log(workload: Workload, spec: object, boxes: int) -> None:
    if isinstance(workload, Replay) and workload is not spec:  # Who made a Replay can ask it.
        assumed = () if workload.log is spec else workload.log.notes
        for note in (*assumed, *left_out_notes(workload, boxes)):
            logging.getLogger("whenv").warning("%s: %s", printable(workload.log.name), note)


def checked_boxes(floor: Floor, slots: int, boxes: int | None) -> int:
    if boxes is None:
        return usual_boxes(slots)
    if whole_number("boxes", boxes, 1, MAX_CELLS) > slots:
        raise WhenvError(
            f"boxes={boxes} does not fit: this {floor.width}x{floor.height} floor has {slots} "
            "slots. Use fewer boxes or a larger size"
        )
    return int(boxes)
