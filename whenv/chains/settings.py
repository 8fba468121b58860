"""The arguments of an env of chains or of single moves, checked and completed."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from whenv.chains.steps import LINKS, SINGLE_MOVES, Steps
from whenv.core.cells import EMPTY
from whenv.core.errors import WhenvError, whole_number
from whenv.core.limits import MAX_LOOKAHEAD
from whenv.core.types import Kind, Motion
from whenv.floors.arguments import access_points, checked_access
from whenv.floors.floor import Floor
from whenv.floors.layouts import paper_ground
from whenv.floors.maps import check_size
from whenv.grid.settings import GridSettings, not_a_floor


@dataclass(frozen=True)
class ChainSettings(GridSettings):
    lookahead: int

    defaults: ClassVar[Mapping[str, Any]] = {
        **GridSettings.defaults,
        "lookahead": 0,
        "kind": "attic",
        "motion": "swap",
    }
    fixed: ClassVar[tuple[str, ...]] = ("kind", "motion", "single_moves")

    @classmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        lookahead = whole_number("lookahead", arguments["lookahead"], 0, MAX_LOOKAHEAD)
        return super()._complete(arguments | {"lookahead": lookahead})

    @classmethod
    def _shape(cls, arguments: Mapping[str, Any]) -> tuple[Kind, Motion]:
        return arguments["kind"], arguments["motion"]

    @classmethod
    def _default_floor(cls, arguments: Mapping[str, Any]) -> Floor:
        return Floor(*cls._shape(arguments), arguments["size"], arguments["access"])

    @classmethod
    def _floor_for_items(cls, items: int, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        """The smallest square floor that holds them at 90% fill."""
        (kind, motion), (given, least) = cls._shape(arguments), checked_access(arguments["access"])
        side = max(math.isqrt(items), 3 if motion == "slide" else 1, least)
        while True:
            check_size(side, side)
            ground = paper_ground(kind, motion, side, side, access_points(kind, side, side, given))
            if np.count_nonzero(ground == EMPTY) * 9 // 10 >= items:
                return Floor(kind, motion, (side, side), given), items
            side += 1

    @classmethod
    def _checked_floor(cls, floor: object, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        kind, motion = cls._shape(arguments)
        if isinstance(floor, str | os.PathLike):
            floor = Floor.from_map(floor, kind, motion)
        if not isinstance(floor, Floor):
            raise not_a_floor(floor)
        if (floor.kind, floor.motion) != (kind, motion):
            raise WhenvError(
                f"the floor is {floor.kind} with {floor.motion} motion, but this env is {kind} "
                f"with {motion} motion: use the matching id, or pass str(floor) to reuse its map"
            )
        return floor, len(floor.slot_indices)

    @property
    def steps(self) -> Steps:
        return SINGLE_MOVES if self.single_moves else LINKS

    @property
    def name(self) -> str:
        return f"{self.floor.kind.title()}{self.floor.motion.title()}{'Moves' * self.single_moves}"

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {"kind": self.floor.kind, "motion": self.floor.motion}

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"lookahead": self.lookahead}
