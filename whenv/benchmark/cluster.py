"""Playing tasks on a Dask cluster."""

import contextlib
import re
import socket
import time
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future
from importlib.metadata import version
from typing import Any

from whenv.benchmark.episodes import Refusal
from whenv.benchmark.policies import Payload
from whenv.benchmark.pool import Job, Outcomes, Perform, Pool, as_finished
from whenv.core.errors import WhenvError, shell_word

CONNECT_SECONDS = 4
IDLE_SECONDS = 30
"""How long a run waits for a cluster that has no workers."""


@contextlib.contextmanager
def on_cluster(payload: Payload, address: str) -> Iterator[Perform]:
    """Dask replays the tasks of a worker that dies. Each of its threads drives one process."""
    with _connect(address) as client, warnings.catch_warnings():
        # Its advice is to scatter, but scattered data is lost with the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        # As a task's result, the pool is sent to each worker once, and ends when the client does.
        pool = client.submit(Pool, payload, pure=False)
        executor, ours = client.get_executor(pure=False), version("whenv")

        def perform(tasks: Iterable[Job]) -> Outcomes:
            try:
                yield from as_finished(
                    tasks,
                    lambda task: executor.submit(_perform, pool, task, ours),
                    lambda: _threads(client, address),
                    _outcome,
                )
            except WhenvError:
                raise
            except (Exception, CancelledError) as error:
                raise WhenvError(
                    f"the cluster at {address} failed ({type(error).__name__}: {error}): check "
                    "that it is running, with this whenv installed on its scheduler and workers"
                ) from error

        yield perform


def _outcome(future: Future[Any]) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker as error:
        return Refusal(f"{error.allowed_failures + 1} of the cluster's workers died playing it")


def _connect(address: str) -> Any:
    if not re.fullmatch(r"\S+:\d{1,5}", str(address)):
        raise WhenvError(f"{address!r} is not a scheduler's address: give tcp://HOST:PORT")
    try:
        import distributed
    except ImportError:
        raise WhenvError(
            f"a cluster needs Dask: pip install {shell_word('whenv[cluster]')}"
        ) from None
    client: Any = distributed.Client
    try:
        _await_greeting(address)
        return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, OverflowError, AssertionError) as error:
        raise WhenvError(
            f"cannot reach a Dask scheduler at {address} ({error}): start one with "
            "`dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786"
        ) from None


def _await_greeting(address: str) -> None:
    """A scheduler speaks first. At a silent port, such as its dashboard, Dask waits for ever."""
    from distributed.comm.addressing import parse_address, parse_host_port

    scheme, place = parse_address(address)
    if scheme == "tcp":
        with (
            contextlib.suppress(ConnectionRefusedError),  # It may be starting: Dask tries again.
            socket.create_connection(parse_host_port(place), CONNECT_SECONDS) as connection,
        ):
            connection.recv(1)


def _threads(client: Any, address: str) -> int:
    deadline = time.monotonic() + IDLE_SECONDS
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise WhenvError(
                f"the scheduler at {address} has had no workers for {IDLE_SECONDS} seconds: "
                f"start some with `dask worker {address}`"
            )
        time.sleep(0.2)
    return int(threads)


def _perform(pool: Pool, task: Job, wanted: str) -> Any:
    if (found := version("whenv")) != wanted:
        raise WhenvError(f"a worker has whenv {found}: install {wanted} there, as it is here")
    return pool.perform(task)
