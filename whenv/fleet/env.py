"""The fleet's environments, single and vector."""

from typing import ClassVar

import numpy as np

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError
from whenv.core.family import Family
from whenv.core.types import Array, Cell
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv
from whenv.fleet.family import FLEET
from whenv.fleet.robot_simulation import RobotSimulation
from whenv.fleet.rules.state import FAR, TIME_SHARES
from whenv.fleet.settings import FleetSettings
from whenv.floors.floor import Floor


class _Fleet:
    """What the single and the vector env share."""

    family: ClassVar[Family] = FLEET
    simulation: RobotSimulation

    def travel_times(self, cell: Cell, loaded: bool = False) -> Array:
        """A lone robot's ticks between one cell and every other, with the turns on the way.

        Args:
            cell: The `(x, y)` of a slot or an access point.
            loaded: Whether the robot carries a box, and so keeps off the slots in between.

        Returns:
            A new (H, W) array, with -1 for walls.

        Example:
            >>> env = FleetEnv()
            >>> int(env.travel_times((3, 0), loaded=True)[0, 5])
            2
        """
        floor, tables = self.simulation.floor, self.simulation.tables
        if np.shape(cell) != (2,) or tuple(cell) not in floor.slots:
            raise WhenvError(f"{cell!r} is no slot or access point: choose from floor.slots")
        ticks = tables.travel[int(bool(loaded)), tables.place[int(floor.index(cell))]]
        return np.where(ticks == FAR, NONE, ticks.astype(np.int64)).reshape(floor.ground.shape)

    def _time_spent(self, lane: int) -> dict[str, int]:
        return dict(zip(TIME_SHARES, self.simulation.fleet.time_spent[lane].tolist(), strict=True))

    def _blocked(self) -> Array:
        simulation = self.simulation
        blocked: Array = simulation.fleet.blocked.reshape(-1, *simulation.floor.ground.shape).copy()
        return blocked


class FleetEnv(_Fleet, SingleEnv):
    """Robots drive under boxes, bring them to the access points that want them, and put them back.

    Actions
        On `Fleet-v0`, a destination for the robot that is `deciding`: a cell's index, or the last
        action, rest. A router drives until the next robot needs one. On `FleetMoves-v0`, one of
        wait, up, right, down, left and handle for each robot, and a step is one tick.
    Observations
        `view="state"` is a Dict of `grid`, `robots`, `request`, `deciding`, `status`, `heat` and
        `clock`. `"shortlist"` (`Fleet-v0`) and `"local"` (`FleetMoves-v0`) are float arrays.
    Reward
        Minus the step's ticks. Under `reward="saving"`, plus `par` for each served request.
        `"shaped"` is the one to train on.
    Episode end
        Terminated when all requests are served; truncated if none is for 20 of the longest trips.
    Arguments
        `robots`, `window`, `turn`, `lift` and `pick`, and those of the other ids but `lookahead`.
        `reset` takes the options `placement`, `requests` and `robots`.

    The manual's page on the fleet has the details.

    Example:
        >>> env = gym.make("whenv/Fleet-v0", robots=4, view="shortlist")
        >>> rows, info = env.reset(seed=0)
        >>> rows, reward, terminated, truncated, info = env.step(0)  # To the nearest wanted box.
    """

    settings: FleetSettings
    simulation: RobotSimulation
    floor: Floor

    @property
    def last_ticks(self) -> Array:
        """`[tick, robot]` -> x, y, box or -1, at the end of each tick of the last step."""
        return self.simulation.last_ticks(0)

    @property
    def waits(self) -> Array:
        """`[request]` -> the ticks that it waited, or -1 until it is served."""
        return self.simulation.waits(0)

    @property
    def time_spent(self) -> dict[str, int]:
        """This episode's robot ticks that were spent empty, loaded, blocked and at rest."""
        return self._time_spent(0)

    @property
    def blocked(self) -> Array:
        """`[y, x]` -> the robot ticks spent blocked there in this episode."""
        blocked: Array = self._blocked()[0]
        return blocked

    @property
    def reward_shares(self) -> Array:
        """`[robot]` -> its share of the last shaped reward, or else the team's whole reward."""
        shares: Array = self.simulation.fleet.shares[0].copy()
        return shares


class FleetVectorEnv(_Fleet, NativeVectorEnv):
    """Many `FleetEnv`s. Their attributes are tuples, or arrays with an axis of lanes."""

    lane_attributes: ClassVar[tuple[str, ...]] = (
        "last_ticks",
        "waits",
        "time_spent",
        "blocked",
        "reward_shares",
    )
    shared_attributes = ("travel_times",)
    settings: FleetSettings
    simulation: RobotSimulation

    @property
    def last_ticks(self) -> tuple[Array, ...]:
        return tuple(map(self.simulation.last_ticks, range(self.num_envs)))

    @property
    def waits(self) -> tuple[Array, ...]:
        return tuple(map(self.simulation.waits, range(self.num_envs)))

    @property
    def time_spent(self) -> tuple[dict[str, int], ...]:
        return tuple(map(self._time_spent, range(self.num_envs)))

    @property
    def blocked(self) -> Array:
        return self._blocked()

    @property
    def reward_shares(self) -> Array:
        shares: Array = self.simulation.fleet.shares.copy()
        return shares
