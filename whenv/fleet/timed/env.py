"""The fleet on a clock, single and vector."""

from whenv.core.types import Array
from whenv.fleet.env import FleetEnv, FleetVectorEnv
from whenv.fleet.timed.family import TIMED_FLEET
from whenv.fleet.timed.settings import TimedSettings
from whenv.fleet.timed.simulation import TimedSimulation


class TimedFleetEnv(FleetEnv):
    """A fleet whose orders arrive over time. The cost is how long they wait.

    Actions
        A destination for the robot that is `deciding`: a cell's index, or the last action, rest.
        An idle robot may fetch any box, and so tidy the floor. All robots may rest, and the clock
        then jumps to the next arrival if nothing waits.
    Observations
        `view="state"` is `Fleet-v0`'s Dict, with `waited`, `queue`, `opened`, `rate`, `quiet` and
        `time_of_day`. `"shortlist"` is a float array of 32 destinations.
    Reward
        Minus the step's ticks times the requests that wait in them. Under `reward="saving"`, plus
        `par` for each served request. `"shaped"` is the one to train on.
    Episode end
        Terminated when all requests are served; truncated if some wait, and none is served for 20
        of the longest trips.
    Arguments
        Those of `Fleet-v0`, and `load`, `period`, `swing`, `tick_seconds` and `growth`. `reset`
        takes the options `placement`, `requests`, `arrivals` and `robots`.

    The manual's page on the clock has the details.

    Example:
        >>> env = gym.make("whenv/TimedFleet-v0", view="shortlist").unwrapped
        >>> rows, info = env.reset(seed=0, options={"requests": [(7, 0)], "arrivals": [500]})
        >>> while not env.served:
        ...     rows, reward, terminated, truncated, info = env.step(0)
        >>> bool(info["cost_per_request"] == env.waits[0] < 500)
        True
    """

    family = TIMED_FLEET
    settings: TimedSettings
    simulation: TimedSimulation

    @property
    def arrivals(self) -> Array:
        """`[request]` -> the tick at which it arrives. Like `instance`, this shows the future."""
        return self.simulation.instance(0).arrivals.copy()

    @property
    def orders(self) -> Array:
        """`[request]` -> the number of its order. Like `instance`, this shows the future."""
        return self.simulation.orders(0)

    @property
    def order_waits(self) -> Array:
        """`[order]` -> the ticks from its first arrival to its last service, or -1 until then."""
        return self.simulation.order_waits(0)


class TimedFleetVectorEnv(FleetVectorEnv):
    """Many `TimedFleetEnv`s. Their attributes are tuples, or arrays with an axis of lanes."""

    family = TIMED_FLEET
    lane_attributes = (*FleetVectorEnv.lane_attributes, "arrivals", "orders", "order_waits")
    settings: TimedSettings
    simulation: TimedSimulation

    @property
    def arrivals(self) -> tuple[Array, ...]:
        return tuple(
            self.simulation.instance(lane).arrivals.copy() for lane in range(self.num_envs)
        )

    @property
    def orders(self) -> tuple[Array, ...]:
        return tuple(map(self.simulation.orders, range(self.num_envs)))

    @property
    def order_waits(self) -> tuple[Array, ...]:
        return tuple(map(self.simulation.order_waits, range(self.num_envs)))
