"""Open requests without a clock: one window that starts at the oldest unserved request."""

from whenv.core.cells import NONE
from whenv.core.jit import inlined, inner
from whenv.fleet.rules.state import State, Tables, index_window
from whenv.fleet.rules.tick import request_here, tick


@inlined
def tick_with_window(tables: Tables, state: State, lane: int) -> bool:
    """Play `state.moves`, and slide the window on. Returns whether any move was illegal."""
    had = state.progress[lane].served
    illegal = tick(tables, state, lane)
    if state.progress[lane].served > had:
        for number in range(state.robots.shape[1]):
            if state.plans[lane, number].served:
                _close(state, lane, request_here(tables, state, lane, state.robots[lane, number]))
    return illegal


@inner
def _close(state: State, lane: int, place: int) -> None:
    shown, progress = state.shown[lane], state.progress[lane]
    box, time = shown[place, 0], progress.oldest + place
    if time < progress.drawn:
        state.waits[lane, time] = progress.tick - state.waits[lane, time]
    shown[place] = state.wanted[lane, box] = NONE
    gone = 0
    while gone < len(shown) and shown[gone, 0] == NONE:
        gone += 1
    if gone:
        slide_window(state, lane, gone)
    index_window(state, lane)


@inlined
def slide_window(state: State, lane: int, by: int) -> None:
    """Drop the first `by` places, and open as many later requests."""
    shown, progress = state.shown[lane], state.progress[lane]
    progress.oldest += by
    for place in range(len(shown)):
        time = progress.oldest + place
        if place + by < len(shown):
            shown[place, 0], shown[place, 1] = shown[place + by, 0], shown[place + by, 1]
        elif time < progress.drawn:
            shown[place, 0] = state.requests[lane, time, 0]
            shown[place, 1] = state.requests[lane, time, 1]
            state.waits[lane, time] = progress.tick
        else:
            shown[place] = NONE
