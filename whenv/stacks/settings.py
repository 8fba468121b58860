"""The arguments of stacks, checked and completed."""

import dataclasses
import logging
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError, printable, whole_number
from whenv.core.limits import MAX_LOOKAHEAD
from whenv.core.settings import Reading, Settings
from whenv.logs.flow.flow import Flow
from whenv.stacks.episodes import StackEpisode
from whenv.stacks.floors.floor import Reach, StackFloor
from whenv.stacks.floors.layouts import DEFAULT_LEVELS, block_map, map_that_holds
from whenv.stacks.instances import DESTINATION
from whenv.stacks.limits import MAX_LEVELS, MAX_PRICE
from whenv.stacks.plain import from_plain, to_plain
from whenv.stacks.rules.state import ARRIVAL, DIRECTION, DOCK
from whenv.stacks.workloads import Recorded, Returns
from whenv.stacks.workloads.drawing import StackWorkload, checked_flow
from whenv.stacks.workloads.specs import as_stack_workload
from whenv.stacks.workloads.synthetic import checked_number
from whenv.workloads.replay import Replay, left_out_notes, summary_of

_PEAK_FILL = 0.9


@dataclass(frozen=True)
class StackSettings(Settings):
    floor: StackFloor
    workload: StackWorkload
    lift: float
    travel: float
    fill: float
    lookahead: int

    defaults: ClassVar[Mapping[str, Any]] = {
        **dict.fromkeys(("floor", "levels", "reach")),
        **{"lift": 10, "travel": 1, "fill": 0.8, "workload": "lots", "lookahead": 0},
        **Settings.defaults,
    }
    instead: ClassVar[Mapping[str, str]] = {
        **{"size": "floor", "access": "floor", "boxes": "fill", "window": "lookahead"}
    }

    @classmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        lift, travel = (checked_number(n, arguments[n], 0, MAX_PRICE) for n in ("lift", "travel"))
        if lift == travel == 0:
            raise WhenvError("with lift=0 and travel=0 nothing would cost anything: raise one")
        fill = checked_number("fill", arguments["fill"], 0.01, 1)
        lookahead = whole_number("lookahead", arguments["lookahead"], 0, MAX_LOOKAHEAD)
        reading = cls.read_workload(from_plain(arguments["workload"]))
        for note in reading.assumed:
            logging.getLogger("whenv").warning("%s: %s", printable(reading.log), note)
        given = from_plain(arguments["floor"]), arguments["levels"], arguments["reach"]
        done = arguments | {"lift": lift, "travel": travel, "fill": fill, "lookahead": lookahead}
        done |= {"floor": _floor(*given, reading.workload), "workload": reading.workload}
        return {each.name: done[each.name] for each in dataclasses.fields(cls)}

    @classmethod
    def read_workload(cls, spec: Any, **log_options: Any) -> Reading:
        workload = as_stack_workload(spec, **log_options)
        was_read = workload is not spec and not isinstance(spec, Flow)
        if isinstance(workload, Returns) and isinstance(workload.demand, Replay):
            log = workload.demand.log
            return Reading(workload, f"returns:{log.name}", summary_of(log), log.notes * was_read)
        if not isinstance(workload, Recorded):
            return Reading(workload)
        (start, stop), flow = workload.part, workload.flow
        part = "" if (start, stop) == (0, 1) else f" [{start:g}, {stop:g}]"
        return Reading(workload, flow.name + part, _summary(flow), flow.notes * was_read)

    @classmethod
    def to_plain(cls, value: Any) -> Any:
        return to_plain(value)

    @property
    def name(self) -> str:
        return "Stacks"

    def for_episode(self, episode: StackEpisode) -> Self:
        workload = Recorded(_as_flow(episode, self.floor), from_start=True)
        return dataclasses.replace(self, workload=workload, requests=episode.length)

    def for_whole_log(self, at_most: int | None) -> Self:
        if not isinstance(self.workload, Recorded):
            return self
        if at_most is not None and at_most < len(self.workload):
            return self
        whole = dataclasses.replace(self.workload, from_start=True)
        return dataclasses.replace(self, workload=whole, requests=len(whole))

    def describe(self) -> dict[str, Any]:
        floor = self.floor
        return super().describe() | {
            **{"stacks": len(floor.stacks), "places": floor.places},
            **{"levels": floor.levels, "reach": floor.reach, "lift": self.lift},
            **{"travel": self.travel, "fill": self.fill, "lookahead": self.lookahead},
        }

    def floor_identity(self) -> list[object]:
        return [str(self.floor), self.floor.levels, self.floor.reach]

    def log_content(self) -> bytes:
        if isinstance(self.workload, Recorded):
            return b"".join(array.tobytes() for array in checked_flow(self.workload.flow))
        demand = getattr(self.workload, "demand", None)
        return demand.log.rows.tobytes() if isinstance(demand, Replay) else b""

    def notes(self) -> list[str]:
        if isinstance(self.workload, Returns):
            return left_out_notes(self.workload.demand, max(1, int(self.fill * self.floor.places)))
        if isinstance(self.workload, Recorded) and self.workload.flow.peak > self.floor.places:
            return [
                f"the stock peaks at {self.workload.flow.peak:,} places, and the floor has "
                f"{self.floor.places:,}, so some boxes go to the overflow"
            ]
        return []


def _floor(floor: object, levels: Any, reach: Any, workload: StackWorkload) -> StackFloor:
    """The given floor, or else the workload's own, or else the default one."""
    if isinstance(floor, StackFloor):
        if levels not in (None, floor.levels) or reach not in (None, floor.reach):
            raise WhenvError("a StackFloor has its own levels and reach: leave those out")
        return floor
    if isinstance(floor, str | os.PathLike):
        return StackFloor(floor, _or(levels, 1), _or(reach, "side"))
    if floor is not None:
        raise WhenvError(
            f"floor={floor!r} is no floor of stacks: give a StackFloor, a text map or its path"
        )
    if not isinstance(workload, Recorded):
        return StackFloor(block_map(), _or(levels, DEFAULT_LEVELS), _or(reach, "side"))
    if (own := workload.floor) is None:
        return _grown(workload.flow, _or(levels, DEFAULT_LEVELS), _or(reach, "side"))
    if levels is None and reach is None:
        return own
    return StackFloor(str(own), _or(levels, own.levels), _or(reach, own.reach))


def _or(given: Any, default: object) -> Any:
    return default if given is None else given


def _grown(flow: Flow, levels: int, reach: Reach) -> StackFloor:
    """The default floor, large enough for a flow."""
    peak, levels = Flow(*checked_flow(flow)).peak, whole_number("levels", levels, 1, MAX_LEVELS)
    return StackFloor(map_that_holds(math.ceil(peak / _PEAK_FILL), levels, reach), levels, reach)


def _summary(flow: Flow) -> str:
    counts = f"{len(flow):,} requests for {len(flow.lots):,} lots"
    skipped = ", ".join(f"{count:,} {reason}" for reason, count in flow.skipped.items())
    return f"{counts}; rows skipped: {skipped}" if skipped else counts


def _as_flow(episode: StackEpisode, floor: StackFloor) -> Flow:
    """An episode's requests and stock, without its history and its boxes' places."""
    requests, lots = episode.requests.copy(), episode.lots.copy()
    docks, announced = requests[:, DOCK], lots[:, DESTINATION] != NONE
    ranks = (np.searchsorted(each, docks) for each in (floor.in_docks, floor.out_docks))
    requests[:, DOCK] = np.where(requests[:, DIRECTION] == ARRIVAL, *ranks)
    lots[announced, DESTINATION] = np.searchsorted(floor.out_docks, lots[announced, DESTINATION])
    return Flow(requests, lots, episode.stock[episode.stock != NONE])
