"""A step with its reward and its end, as the envs and the compiled policies play it."""

from typing import NamedTuple

from whenv.core.cells import NONE
from whenv.core.jit import inlined, pinned
from whenv.stacks.rules.boxes import nearest
from whenv.stacks.rules.state import LOT, State, Tables
from whenv.stacks.rules.steps import act

Outcome = tuple[float, float, int, bool, bool, bool, float, int]


class Terms(NamedTuple):
    """What steps earn."""

    par: float  # added to the reward for each served request
    scale: float  # what the shaped reward is divided by; 0 under the other rewards


@inlined
def is_legal(state: State, lane: int, action: int) -> bool:
    return 0 <= action < state.mask.shape[1] and state.mask[lane, action] != 0


@inlined
def step(tables: Tables, state: State, terms: Terms, lane: int, action: int) -> Outcome:
    progress = state.progress[lane]
    legal, before, potential = is_legal(state, lane, action), progress.served, progress.potential
    cost = 0.0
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


step_one = pinned(step)
