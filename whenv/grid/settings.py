"""The settings of a fixed set of boxes on a `Floor`."""

import dataclasses
import logging
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from whenv.core.errors import WhenvError, printable, whole_number
from whenv.core.limits import MAX_CELLS
from whenv.core.settings import Reading, Settings
from whenv.core.types import Array, Kind, Motion
from whenv.floors.floor import Floor, usual_boxes
from whenv.grid.plain import from_plain, to_plain
from whenv.logs import OrderLog
from whenv.workloads import Replay, Workload
from whenv.workloads.replay import left_out_notes, summary_of
from whenv.workloads.specs import as_workload


@dataclass(frozen=True)
class GridSettings(Settings):
    floor: Floor
    workload: Workload
    boxes: int
    single_moves: bool

    defaults: ClassVar[Mapping[str, Any]] = {
        **dict.fromkeys(("size", "access", "floor", "boxes")),
        "workload": "zipf",
        **Settings.defaults,
        "single_moves": False,
    }
    fixed: ClassVar[tuple[str, ...]] = ("single_moves",)

    @classmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        floor, spec = (
            from_plain(arguments[name], *cls._shape(arguments)) for name in ("floor", "workload")
        )
        workload, size, boxes = as_workload(spec), arguments["size"], arguments["boxes"]
        if floor is not None:
            if size is not None or arguments["access"] is not None:
                raise WhenvError("a floor has its own size and access points: leave those out")
        elif isinstance(workload, Replay) and size is None and boxes is None:
            floor, boxes = cls._floor_for_items(len(workload.log.items), arguments)
        else:
            floor = cls._default_floor(arguments)
        floor, slots = cls._checked_floor(floor, arguments)
        boxes = _checked_boxes(floor, slots, boxes)
        _warn_of_log(workload, spec, boxes)
        done = arguments | {"floor": floor, "workload": workload, "boxes": boxes}
        return {each.name: done[each.name] for each in dataclasses.fields(cls)}

    @classmethod
    @abstractmethod
    def _shape(cls, arguments: Mapping[str, Any]) -> tuple[Kind, Motion]:
        """The kind and the motion with which a stored map is read."""

    @classmethod
    @abstractmethod
    def _default_floor(cls, arguments: Mapping[str, Any]) -> Floor:
        """The floor for `size` and `access`, either of which may be None."""

    @classmethod
    @abstractmethod
    def _floor_for_items(cls, items: int, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        """The smallest default floor for a log's items, and how many boxes to put on it."""

    @classmethod
    @abstractmethod
    def _checked_floor(cls, floor: object, arguments: Mapping[str, Any]) -> tuple[Floor, int]:
        """The env's floor, from a `Floor` or a map, and how many boxes it has room for."""

    @classmethod
    def read_workload(cls, spec: Any, **log_options: Any) -> Reading:
        workload = as_workload(spec, **log_options)
        if not isinstance(workload, Replay):
            return Reading(workload)
        (start, stop), log = workload.part, workload.log
        part = "" if (start, stop) == (0, 1) else f" [{start:g}, {stop:g}]"
        assumed = () if isinstance(spec, Replay | OrderLog) else log.notes
        return Reading(workload, log.name + part, summary_of(log), assumed)

    @classmethod
    def to_plain(cls, value: Any) -> Any:
        return to_plain(value)

    def playable(self, whenv_env: str | None = None) -> list[Self]:
        """On an id of single moves, a policy that gives whole answers can play too."""
        whole = dataclasses.replace(self, single_moves=False)
        return [self, whole] if self.single_moves else [self]

    def for_episode(self, episode: Any) -> Self:
        return dataclasses.replace(
            self, workload=_Repeat(episode.requests), requests=episode.length
        )

    def for_whole_log(self, at_most: int | None) -> Self:
        if not isinstance(self.workload, Replay):
            return self
        rows = self.workload.length(self.boxes)
        if at_most is not None and at_most < rows:
            return self
        whole = dataclasses.replace(self.workload, from_start=True)
        return dataclasses.replace(self, workload=whole, requests=rows)

    def describe(self) -> dict[str, Any]:
        size = [self.floor.width, self.floor.height]
        return {"size": size, "boxes": self.boxes, "requests": self.requests, "lookahead": 0}

    def floor_identity(self) -> list[object]:
        return [str(self.floor), self.floor.access]

    def log_content(self) -> bytes:
        return self.workload.log.rows.tobytes() if isinstance(self.workload, Replay) else b""

    def notes(self) -> list[str]:
        return left_out_notes(self.workload, self.boxes)


@dataclass(frozen=True, eq=False)
class _Repeat:
    """A workload that always gives the same requests, over again if more are asked for."""

    requests: Array

    def __call__(self, rng: Generator, boxes: int, access_points: int, count: int) -> Array:
        return np.resize(self.requests, (count, 2))


def not_a_floor(given: object) -> WhenvError:
    return WhenvError(f"floor={given!r} is not a floor: give a Floor, a text map or its path")


def _checked_boxes(floor: Floor, slots: int, boxes: int | None) -> int:
    if boxes is None:
        return usual_boxes(slots)
    if whole_number("boxes", boxes, 1, MAX_CELLS) > slots:
        raise WhenvError(
            f"boxes={boxes} does not fit: this {floor.width}x{floor.height} floor has {slots} "
            "slots. Use fewer boxes or a larger size"
        )
    return int(boxes)


def _warn_of_log(workload: Workload, spec: object, boxes: int) -> None:
    """Warn of the notes on an order log, unless the user passed the object that holds them."""
    if isinstance(workload, Replay) and workload is not spec:
        assumed = () if workload.log is spec else workload.log.notes
        for note in (*assumed, *left_out_notes(workload, boxes)):
            logging.getLogger("whenv").warning("%s: %s", printable(workload.log.name), note)
