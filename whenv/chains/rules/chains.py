"""Answering requests with chains, one link a step."""

from whenv.chains.rules.links import fetch, link
from whenv.chains.rules.state import (
    State,
    extend_draft,
    record_service,
    redraft,
    show_requests,
    trade,
)
from whenv.chains.rules.tables import Tables
from whenv.core.cells import EMPTY
from whenv.core.jit import inlined


@inlined
def open_request(tables: Tables, state: State, lane: int) -> None:
    """Draft and price the first link of the request now shown, and mark what may follow it."""
    progress, grid, mask = state.progress[lane], state.grid[lane], state.mask[lane]
    # Rewriting the whole mask is slow. It is needed only if this request offers a choice and the
    # last did not, or the reverse.
    unknown, had_choice = progress.links == 0, mask[state.draft[lane, 0]] == 1
    for place in range(progress.links):
        mask[state.draft[lane, place]] = had_choice
    redraft(tables, state, lane)
    progress.owed = 0
    if progress.links == 2:
        origin, access = state.draft[lane, 0], state.draft[lane, 1]
        progress.owed, progress.stand = fetch(tables, grid, origin, access, None)
    choice = needs_choice(state, lane)
    if unknown or choice != had_choice:
        for cell in range(len(grid)):
            mask[cell] = choice & (grid[cell] >= EMPTY)
    mask[state.draft[lane, 1]] = 0
    mask[len(grid)] = 1


@inlined
def needs_choice(state: State, lane: int) -> bool:
    return bool(state.progress[lane].links >= 2 and state.grid[lane, state.draft[lane, 1]] != EMPTY)


@inlined
def is_legal_link(tables: Tables, state: State, lane: int, action: int) -> bool:
    return bool(state.mask[lane, action])


@inlined
def add_link(tables: Tables, state: State, lane: int, action: int, legal: bool) -> tuple[int, bool]:
    """Play an action. Returns the step's cost, and whether the request is now served."""
    progress, grid, draft = state.progress[lane], state.grid[lane], state.draft[lane]
    cost, progress.owed = progress.owed, 0
    if needs_choice(state, lane):
        origin, head = draft[0], draft[progress.links - 1]
        cell = action if legal and action < len(grid) else origin
        moves, progress.stand = link(tables, grid, origin, head, progress.stand, cell, None)
        cost += moves
        extend_draft(state, lane, cell)
        if cell != origin and grid[cell] != EMPTY:
            state.mask[lane, cell] = 0
            return cost, False
    _settle(tables, state, lane)
    return cost, True


@inlined
def resume_request(tables: Tables, state: State, lane: int) -> None:
    """Work out the cost and the mask of a draft that was read from an observation."""
    progress, grid, draft = state.progress[lane], state.grid[lane], state.draft[lane]
    links, progress.links = progress.links, 0
    open_request(tables, state, lane)
    for place in range(2, links):
        head, cell = draft[place - 1], draft[place]
        progress.stand = link(tables, grid, draft[0], head, progress.stand, cell, None)[1]
        extend_draft(state, lane, cell)
        state.mask[lane, cell] = progress.owed = 0


@inlined
def _settle(tables: Tables, state: State, lane: int) -> None:
    """Move the boxes of a finished draft, by swaps in reverse order (the paper's figure 2)."""
    progress, draft = state.progress[lane], state.draft[lane]
    end = progress.links - 1
    closed = end > 0 and draft[end] == draft[0]
    for place in range(end - closed, 0, -1):
        trade(tables, state, lane, draft[place], draft[place - 1])
    for place in range(progress.links):
        state.last[lane, place] = draft[place]
    progress.last_links = progress.links
    record_service(state, lane, draft[min(end, 1)])
    show_requests(state, lane)
    open_request(tables, state, lane)
