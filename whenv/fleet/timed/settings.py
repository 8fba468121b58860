"""The arguments of a fleet on the clock, checked and completed."""

import dataclasses
import logging
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from whenv.core.errors import WhenvError, printable
from whenv.fleet.settings import FleetSettings
from whenv.logs import OrderLog
from whenv.workloads import Mix, Replay, Workload

_SYNTHETIC = {"load": 0.8, "period": 2000.0, "swing": 0.8}
_TIMING = {**_SYNTHETIC, "tick_seconds": 2 / 3, "growth": 1.0}
_WINDOW = 32
_LEAST, _MOST = 1e-12, 1e12  # Of the numbers that must be above 0.


@dataclass(frozen=True)
class TimedSettings(FleetSettings):
    """Its `window` is that of each access point."""

    load: float
    period: float
    swing: float
    tick_seconds: float
    growth: float

    defaults: ClassVar[Mapping[str, Any]] = {
        **{k: v for k, v in FleetSettings.defaults.items() if k not in FleetSettings.fixed},
        **_TIMING,
    }
    fixed: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def _complete(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        for name in _TIMING:
            arguments[name] = _checked_number(name, arguments[name])
        if arguments["window"] is None:
            arguments["window"] = _WINDOW
        fields = super()._complete(arguments | {"single_moves": False})
        logs = _logs_in(fields["workload"])
        if untimed := [log.name for log in logs if log.times is None]:
            raise WhenvError(
                f"{printable(untimed[0])} has no times, and this env plays orders when they "
                "arrive: name its column of times with --time or read_log(time=...), or use "
                "whenv/Fleet-v0, which needs none"
            )
        if fields["growth"] != 1 and not logs:
            raise WhenvError(
                f"growth={fields['growth']:g} adds orders to a log, and this workload is none: "
                "for more synthetic demand raise `load`"
            )
        if logs and fields["workload"] is not arguments["workload"]:  # The env read or wrapped it.
            for note in cls(**fields)._notes_on_times():
                logging.getLogger("whenv").warning("%s: %s", printable(logs[0].name), note)
        return fields

    @property
    def name(self) -> str:
        return "TimedFleet"

    @property
    def most_open(self) -> int:
        return self.window * len(self.floor.access)

    @property
    def plays_a_log(self) -> bool:
        """Whether every episode is from a log."""
        return all(isinstance(each, Replay) for each in _parts(self.workload))

    def for_episode(self, episode: Any) -> Self:
        return dataclasses.replace(super().for_episode(episode), growth=1.0)

    def describe(self) -> dict[str, Any]:
        """It leaves out the arguments that the workload has no use for."""
        unused = list(_SYNTHETIC) if self.plays_a_log else []
        if not _logs_in(self.workload):
            unused.append("growth")
        timing = {name: getattr(self, name) for name in _TIMING if name not in unused}
        return super().describe() | timing

    def notes(self) -> list[str]:
        return [*super().notes(), *self._notes_on_times()]

    def _notes_on_times(self) -> Iterator[str]:
        for log in _logs_in(self.workload):
            yield from log.timeline.notes if log.timeline else ()
        given = [name for name, default in _SYNTHETIC.items() if getattr(self, name) != default]
        if given and self.plays_a_log:
            yield (
                f"a log is played at its own times, whatever {' and '.join(given)} may be; "
                "`growth` gives it more orders"
            )


def _parts(workload: Workload) -> Iterator[Workload]:
    """The workloads that an episode may be drawn from."""
    if isinstance(workload, Mix):
        for each in workload.workloads:
            yield from _parts(each)
    else:
        yield workload


def _logs_in(workload: Workload) -> list[OrderLog]:
    return [each.log for each in _parts(workload) if isinstance(each, Replay)]


def _checked_number(name: str, value: Any) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    low, high = (0, 1) if name == "swing" else (_LEAST, _MOST)
    if is_number and low <= value <= high:
        return float(value)
    wanted = "from 0 to 1" if name == "swing" else f"above 0 (from {low:g} to {high:g})"
    raise WhenvError(
        f"{name}={value!r} is out of range: give a number {wanted}, such as {_TIMING[name]:.3g}"
    )
