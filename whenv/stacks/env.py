"""The environments of stacks, single and vector."""

from typing import ClassVar

from whenv.core.family import Family
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv
from whenv.stacks.episodes import stock_lists
from whenv.stacks.family import STACKS
from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.settings import StackSettings
from whenv.stacks.simulation import StackSimulation


class _Stacks:
    """What the single and the vector env share."""

    family: ClassVar[Family] = STACKS
    simulation: StackSimulation

    def _stock(self, lane: int) -> list[list[int]]:
        self.simulation.instance(lane)
        return stock_lists(self.simulation.state, lane)

    def _counts(self, name: str) -> tuple[int, ...]:
        return tuple(self.simulation.state.progress[name].tolist())


class StackEnv(_Stacks, SingleEnv):
    """Boxes arrive and leave. They stand in stacks, and only the front one can move.

    Actions
        A stack: to store the box that arrives, to take the wanted box from, or to relocate a box
        that is in its way. The last action is the overflow, which is legal only when no stack is.
    Observations
        `view="state"` is a Dict with `choice`, `request`, `stock`, `height`, and what has been seen
        of each lot. `"shortlist"` is a float array with a row for each of some legal stacks.
    Reward
        Minus `lift + travel * distance` for each move of a box. Under `reward="saving"`, plus `par`
        for each served request. `"shaped"` is the one to train on.
    Episode end
        Truncated after `requests` requests; terminated if given or recorded requests run out.
    Arguments
        `floor`, `levels`, `reach`, `lift`, `travel` and `fill`; and `workload`, `requests`,
        `lookahead`, `view`, `reward`, `strict` and `render_mode`, as on the other ids. `reset`
        takes the options `stock`, `requests`, `lots` and `history`.

    The manual's page on stacks has the details.

    Example:
        >>> env = gym.make("whenv/Stacks-v0", workload="stays", view="shortlist")
        >>> rows, info = env.reset(seed=0)
        >>> rows, reward, terminated, truncated, info = env.step(0)  # The nearest legal stack.
    """

    settings: StackSettings
    simulation: StackSimulation
    floor: StackFloor

    @property
    def stock(self) -> list[list[int]]:
        """For each stack its boxes' lots, back first, as the option of `reset` takes them."""
        return self._stock(0)

    @property
    def relocations(self) -> int:
        """How many boxes were moved out of the way in this episode."""
        return self._counts("relocations")[0]

    @property
    def overflows(self) -> int:
        """How many boxes were sent to the overflow in this episode."""
        return self._counts("overflows")[0]


class StackVectorEnv(_Stacks, NativeVectorEnv):
    """Many `StackEnv`s. Their attributes are tuples, with an entry for each lane."""

    lane_attributes = ("stock", "relocations", "overflows")
    settings: StackSettings
    simulation: StackSimulation

    @property
    def stock(self) -> tuple[list[list[int]], ...]:
        return tuple(map(self._stock, range(self.num_envs)))

    @property
    def relocations(self) -> tuple[int, ...]:
        return self._counts("relocations")

    @property
    def overflows(self) -> tuple[int, ...]:
        return self._counts("overflows")
