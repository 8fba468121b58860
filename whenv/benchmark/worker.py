"""The program of a worker process: tasks come in on one pipe, and outcomes go out on another."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import BinaryIO

from whenv.benchmark.episodes import Refusal
from whenv.benchmark.pool import Job


def main() -> None:
    # The pipes move out of the way, so that a policy which prints or reads cannot garble them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    orders: SimpleQueue[tuple[Job, bytes | None]] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, orders), daemon=True).start()
    while True:
        task, pickled = orders.get()
        try:
            spec = pickled and pickle.loads(pickled)
        except Exception as error:
            outgoing.write(pickle.dumps(Refusal(f"a worker cannot load it ({error!r})")))
        else:
            outgoing.write(pickle.dumps(task.perform(spec)))
        outgoing.flush()


def _listen(incoming: BinaryIO, orders: SimpleQueue[tuple[Job, bytes | None]]) -> None:
    """Pass orders on. The pipe closes when the parent dies, and no worker should outlive that."""
    try:
        while True:
            orders.put(pickle.load(incoming))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
