"""Letting Ctrl-C through while compiled code runs, which never looks for signals itself."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Result = TypeVar("Result")

_POLL_SECONDS = 0.2  # On Windows a wait with no end cannot be interrupted.


def interruptible(work: Callable[[], Result]) -> Result:
    """Do the work in another thread, while this one waits and can be interrupted.

    After Ctrl-C the work runs on unseen, so it must change nothing that others use.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], _POLL_SECONDS)
    return outcome.result()
