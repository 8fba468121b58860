"""What a lane of chains shows at one instant."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from whenv.chains.render.snapshot import Snapshot
from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.floors.floor import Floor
from whenv.render.scene import places, requests_left


class Flight(NamedTuple):
    """A box on its way."""

    box: int
    place: complex
    lift: float  # from 0, on the ground, to 1


@dataclass(frozen=True, eq=False)
class Scene:
    snapshot: Snapshot  # for the colours and the figures
    where: Array  # [box] -> the cell where it stands, unless it is in flight
    caption: str
    wanted: int = NONE  # a box
    access: int = NONE  # the cell where it is wanted
    chain: Sequence[complex] = ()
    growth: float = 1.0  # how much of the chain's last arrow is drawn
    trace: Sequence[complex] = ()  # drawn faintly: a chain that is past, or a link in prospect
    flights: Sequence[Flight] = ()
    lit: Array | None = None  # the cells that a person may click


def still(now: Snapshot) -> Scene:
    """The scene at rest: the open request and its draft, or after the end, the last request."""
    last = places(now.floor, now.last)
    if now.stalled:
        return Scene(now, now.where, f"Stalled, with {requests_left(now)}")
    if now.ended:
        box, access = now.request(now.served - 1)
        return Scene(now, now.where, f"Done: box {box} was the last request", box, access, last)
    box, access = now.request(now.served)
    caption = f"Box {box} is requested"
    if now.ahead:
        caption += f", then {', '.join(map(str, now.ahead))}"
    if now.pending:
        caption += f" · cost so far {now.pending:,}"
    chain = places(now.floor, now.draft)
    return Scene(now, now.where, caption, box, access, chain, trace=last if len(chain) < 3 else ())


def arc(floor: Floor, start: complex, end: complex, share: Any) -> Any:
    """The point at `share` (0 to 1, or an array of such) along a link's curve.

    The curve bends left, so that a link and its reverse stay apart.
    """
    line = end - start
    control = start + line / 2 + line * 1j * max(0.17, 0.42 / max(abs(line), 1))
    overhang = 0.4 + 0.025 * max(floor.width, floor.height)  # More would run into the text.
    control = complex(
        min(max(control.real, -overhang), floor.width - 1 + overhang),
        min(max(control.imag, -overhang), floor.height - 1 + overhang),
    )
    rest = 1 - share
    return rest * rest * start + 2 * rest * share * control + share * share * end
