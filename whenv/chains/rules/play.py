"""Beginning an episode and playing a step, with its reward, for chains and for single moves."""

from typing import NamedTuple

from whenv.chains.rules.chains import add_link, is_legal_link, open_request, resume_request
from whenv.chains.rules.moves import is_legal_move, make_move, offer_moves
from whenv.chains.rules.potential import chain_potential, move_potential
from whenv.chains.rules.state import State, place_boxes, show_requests
from whenv.chains.rules.tables import Tables
from whenv.core.jit import Kernel, inlined, kernel
from whenv.core.rules import Outcome, Rules
from whenv.core.types import Array


class Terms(NamedTuple):
    """The constants of the reward, and the limit after which single moves count as stalled."""

    par: float  # added to the reward for each served request
    patience: int  # an episode stalls after this many steps without a served request
    forfeit: int  # charged for each request that a stalled episode leaves
    scale: float  # what the shaped reward is divided by; 0 under the other rewards
    fetch: Array  # [cell] -> R, the fetch cost, for the shaped reward's potential


def _rules(
    offer: Kernel, resume: Kernel, is_legal: Kernel, act: Kernel, potential: Kernel
) -> Rules:
    """Build the rules from the five kernels in which chains and single moves differ."""

    @kernel
    def begin(tables: Tables, state: State, terms: Terms, lane: int) -> None:
        place_boxes(tables, state, lane)
        show_requests(state, lane)
        offer(tables, state, lane)
        if terms.scale:
            state.progress[lane].potential = potential(tables, state, terms.fetch, lane)

    @inlined
    def step(tables: Tables, state: State, terms: Terms, lane: int, action: int) -> Outcome:
        progress = state.progress[lane]
        legal = is_legal(tables, state, lane, action)
        cost, served = act(tables, state, lane, action, legal)
        stalled = progress.idle > terms.patience
        if stalled:
            cost += terms.forfeit * (progress.length - progress.served)
        progress.illegal += not legal
        progress.pending += cost
        if served or stalled:
            progress.spent += progress.pending
            progress.pending = 0
        reward = terms.par * served - cost
        if terms.scale:
            after = potential(tables, state, terms.fetch, lane)
            reward = (reward + progress.potential - after) / terms.scale
            progress.potential = after
        terminated = progress.served == progress.drawn
        truncated = not terminated and (stalled or progress.served == progress.length)
        mean = progress.spent / max(1, progress.length if stalled else progress.served)
        slips = progress.illegal
        return reward, float(cost), served, not legal, terminated, truncated, mean, slips

    return Rules(begin, resume, is_legal, step)


CHAIN_RULES = _rules(open_request, resume_request, is_legal_link, add_link, chain_potential)
MOVE_RULES = _rules(offer_moves, offer_moves, is_legal_move, make_move, move_potential)
