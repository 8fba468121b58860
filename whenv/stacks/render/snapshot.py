"""What there is to see of one lane of stacks, and the scenes between two such states."""

from functools import partial
from typing import NamedTuple, Self

import numpy as np

from whenv.core.cells import NONE
from whenv.core.types import Array
from whenv.render.reel import Clip
from whenv.stacks.instances import StackInstance
from whenv.stacks.render.leaving import forecast_stays
from whenv.stacks.rules.state import ARRIVAL
from whenv.stacks.simulation import StackSimulation

_PAUSE, _MOVE, _RELOCATION = 0.25, 0.45, 0.7  # Seconds.


class Move(NamedTuple):
    """The fields of the rules' `MOVES`."""

    lot: int
    source: int
    source_place: int
    target: int
    target_place: int
    dock: int

    @property
    def relocates(self) -> bool:
        return self.dock == NONE


class Snapshot(NamedTuple):
    instance: StackInstance
    stock: Array
    stays: Array  # [lot] -> as the shortlist expects it
    request: tuple[int, int, int]  # lot, dock, direction
    source: int  # the stack that is being dug into, or NONE
    moves: tuple[Move, ...]  # of the step that led here
    overflow: int
    relocations: int
    served: int
    spent: float

    @classmethod
    def of(cls, simulation: StackSimulation, lane: int) -> Self:
        state, progress = simulation.state, simulation.state.progress[lane]
        stays = np.zeros(len(simulation.instance(lane).lots), np.float32)
        forecast_stays(simulation.tables, state, lane, stays)
        return cls(
            simulation.instance(lane),
            state.stock[lane].copy(),
            stays,
            tuple(state.shown[lane, 0].tolist()),
            int(progress["source"]),
            tuple(Move(*move) for move in state.moves[lane, : progress["moves"]].tolist()),
            *(progress[name].item() for name in ("overflow", "relocations", "served", "spent")),
        )

    @property
    def total(self) -> int:
        return len(self.instance.requests)

    @property
    def ended(self) -> bool:
        return self.served >= self.total

    @property
    def stalled(self) -> bool:
        return False

    @property
    def cost_per_request(self) -> float | None:
        return self.spent / self.served if self.served else None

    @property
    def in_the_way(self) -> int:
        """How many boxes stand before the wanted one, in the stack that is being dug into."""
        if self.source == NONE:
            return 0
        lots = self.stock[self.source]
        return int(np.argmax(lots[lots != NONE][::-1] == self.request[0]))

    @property
    def caption(self) -> str:
        lot, _, direction = self.request
        if self.ended:
            return (
                f"All served, with {self.relocations:,} relocation{'s' * (self.relocations != 1)}"
            )
        if direction == ARRIVAL:
            return f"A box of lot {lot} arrives"
        if not (count := self.in_the_way):
            return f"A box of lot {lot} must leave"
        return f"Lot {lot} must leave: {count} {'box is' if count == 1 else 'boxes are'} in the way"


class Scene(NamedTuple):
    snapshot: Snapshot  # without the box that is on its way
    caption: str
    move: Move | None = None
    share: float = 1.0  # of the move. At 1 only its arrow is left.


def still(now: Snapshot) -> Scene:
    """If the last step relocated a box, its arrow stays."""
    return Scene(now, now.caption, next((move for move in now.moves if move.relocates), None))


def announce(now: Snapshot) -> list[Clip[Scene]]:
    return [Clip(_PAUSE, lambda share: Scene(now, now.caption))]


def step_clips(before: Snapshot | None, after: Snapshot) -> list[Clip[Scene]]:
    """The moves of one step, or none if more or less than that lies between the two."""
    if before is None or before.instance is not after.instance:
        return []
    if not after.moves:  # The step chose a stack to dig into.
        return announce(after) if after.source != before.source else []
    clips, stock = [], before.stock
    for move in after.moves:
        stock = _with_front(stock, move.source, NONE)
        source = move.source if move.relocates else NONE
        between = before._replace(stock=stock, source=source)
        stock = _with_front(stock, move.target, move.lot)
        landed = after._replace(stock=stock, request=before.request, source=source)
        seconds = _RELOCATION if move.relocates else _MOVE
        clips.append(Clip(seconds, partial(_moving, between, landed, move)))
    is_next = (after.served, after.relocations) != (before.served, before.relocations)
    return clips if is_next and np.array_equal(stock, after.stock) else []


def _moving(between: Snapshot, landed: Snapshot, move: Move, share: float) -> Scene:
    if move.relocates:
        caption = f"Lot {move.lot} is relocated, to free lot {between.request[0]}"
    else:
        caption = f"A box of lot {move.lot} {'is stored' if move.source == NONE else 'leaves'}"
    return Scene(landed if share >= 1 else between, caption, move, share * share * (3 - 2 * share))


def _with_front(stock: Array, stack: int, lot: int) -> Array:
    """A copy with a box more in front of a stack or, for NONE, with one less."""
    changed = stock.copy()
    if 0 <= stack < len(stock):
        position = np.count_nonzero(stock[stack] != NONE) - (lot == NONE)
        changed[stack, position : position + 1] = lot
    return changed
