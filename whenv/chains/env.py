"""The environments of chains and of single moves, single and vector."""

from whenv.chains.family import CHAINS
from whenv.chains.settings import ChainSettings
from whenv.chains.simulation import ChainSimulation
from whenv.core.types import Cell
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv
from whenv.floors.floor import Floor


class WarehouseEnv(SingleEnv):
    """Boxes on a grid are requested one by one at access points (Dasler and Mount, ISAAC 2019).

    A request is answered by a chain of cells: the box's own cell (the origin), the access point,
    any other occupied slots, and last an empty slot or the origin. Each box on the chain moves to
    the next cell. One step adds one link, and the boxes move when the chain ends.

    Actions
        A cell's index, `y * width + x`, or the last action, close, which ends the chain on the
        origin. `action_masks()` gives the legal ones; an illegal one acts as close. On the `Moves`
        ids an action is one swap or one slide instead.
    Observations
        `view="state"` is a Dict of `grid`, `request`, `chain`, `age` and `heat`. `"planes"`,
        `"shortlist"` and `"longlist"` are float arrays for stock learners.
    Reward
        Minus the step's cost. Under `reward="saving"`, plus `par` for each served request.
        `"shaped"` is the one to train on, behind `whenv.wrappers.CenterReward`.
    Episode end
        Truncated after `requests` requests; terminated when a given list or a log runs out.
    Arguments
        `size`, `access`, `floor`, `boxes`, `workload`, `requests`, `lookahead`, `view`, `reward`,
        `strict` and `render_mode`. `reset` takes the options `placement` and `requests`.

    The manual's pages on chains and single moves have the details.

    Example:
        >>> env = gym.make("whenv/AtticSwap-v0", requests=1)
        >>> observation, info = env.reset(seed=0)
        >>> env.step(env.action_space.n - 1)[4]["served"]  # Close the chain.
        True
    """

    family = CHAINS
    settings: ChainSettings
    floor: Floor
    simulation: ChainSimulation

    @property
    def last_chain(self) -> list[Cell]:
        """The chain of the last served request. Single moves have none."""
        return self.simulation.last_chain(0)

    @property
    def last_moves(self) -> list[tuple[Cell, Cell]]:
        """Under slide, that chain's unit moves; with single moves, the last step's move."""
        return self.simulation.last_moves(0)


class WarehouseVectorEnv(NativeVectorEnv):
    """Many `WarehouseEnv`s."""

    family = CHAINS
    lane_attributes = ("last_chain", "last_moves")
    simulation: ChainSimulation

    @property
    def last_chain(self) -> tuple[list[Cell], ...]:
        return tuple(map(self.simulation.last_chain, range(self.num_envs)))

    @property
    def last_moves(self) -> tuple[list[tuple[Cell, Cell]], ...]:
        return tuple(map(self.simulation.last_moves, range(self.num_envs)))
