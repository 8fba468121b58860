"""A step with its reward and its end, as the envs and the compiled policies play it."""

from typing import NamedTuple

from whenv.core.cells import NONE
from whenv.core.jit import inlined, kernel
from whenv.core.rules import Outcome, Rules
from whenv.stacks.rules.boxes import nearest
from whenv.stacks.rules.potential import charge
from whenv.stacks.rules.state import LOT, State, Tables
from whenv.stacks.rules.steps import act, offer, open_request


class Terms(NamedTuple):
    """What steps earn."""

    par: float  # added to the reward for each served request
    scale: float  # what the shaped reward is divided by; 0 under the other rewards


@kernel
def begin(tables: Tables, state: State, terms: Terms, lane: int) -> None:
    """Start the episode that was written to the lane."""
    if terms.scale:
        for stack in range(len(tables.capacity)):
            for position in range(state.boxes[lane, stack]):
                charge(tables, state, lane, stack, position)
    open_request(tables, state, lane)
    offer(tables, state, lane)


@inlined
def is_legal(tables: Tables, state: State, lane: int, action: int) -> bool:
    return 0 <= action < state.mask.shape[1] and state.mask[lane, action] != 0


@inlined
def step(tables: Tables, state: State, terms: Terms, lane: int, action: int) -> Outcome:
    progress = state.progress[lane]
    legal = is_legal(tables, state, lane, action)
    cost, before, potential = 0.0, progress.served, progress.potential
    if state.shown[lane, 0, LOT] != NONE:
        stack = action if legal else nearest(tables, state, lane)
        cost = act(tables, state, lane, stack, terms.scale != 0)
    served = progress.served > before
    progress.illegal += not legal
    progress.pending += cost
    if served:
        progress.spent += progress.pending
        progress.pending = 0
    reward = terms.par * served - cost
    if terms.scale:
        reward = (reward + potential - progress.potential) / terms.scale
    terminated = progress.served >= progress.drawn
    truncated = not terminated and progress.served >= progress.length
    mean = progress.spent / max(1, progress.served)
    return reward, cost, served, not legal, terminated, truncated, mean, progress.illegal


RULES = Rules(begin, offer, is_legal, step)
