"""Worker processes on one machine, for `jobs` and behind each worker of a cluster.

They are fresh interpreters, not `multiprocessing`'s: a fork is unsafe after torch or threads, a
spawn runs the user's script again, and in a pool one policy that crashes breaks every episode.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, BinaryIO, Protocol, cast

from whenv.benchmark.episodes import Refusal
from whenv.benchmark.policies import Payload
from whenv.core.files import write_atomically
from whenv.results.records import Key


class Job(Protocol):
    """A task for a worker: a benchmark's episode, or some of those that training plays."""

    @property
    def key(self) -> Key: ...

    def perform(self, spec: Any) -> Any:
        """Its outcome, given the spec of the policy that its key names, if it names one."""


Outcomes = Generator[tuple[Key, Any], None, None]
Perform = Callable[[Iterable[Job]], Outcomes]
"""Yields the outcomes of tasks as they finish, with a `Refusal` for a task whose worker failed."""


class Pool:
    """One worker process for each thread that calls `perform`. They end with this object."""

    def __init__(self, payload: Payload) -> None:
        self._payload = payload
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock, self._cleanup = threading.Lock(), contextlib.ExitStack()
        self._folder: str | None = None
        self._finalizer = weakref.finalize(self, self._cleanup.close)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, (self._payload,)  # On another machine it starts processes of its own.

    def perform(self, task: Job) -> Any:
        """A process may be killed from outside, so only a second death is the policy's fault."""
        spec = None if task.key.policy is None else self._payload.specs[task.key.policy]
        for _ in range(2):
            process = self._acquire()
            if outcome := _ask(process, (task, spec)):
                self._idle.append(process)
                return outcome
            _stop(process)
        return Refusal(f"its process died with exit status {process.returncode}")

    def close(self) -> None:
        with self._lock:
            self._finalizer()

    def _acquire(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if not self._finalizer.alive:
                raise RuntimeError("the pool is closed")
            if self._idle:
                return self._idle.pop()
            if self._payload.files and self._folder is None:
                self._folder = self._unpack()
            # Shipped modules go first: the machine may have stale copies of its own.
            search = [self._folder, *map(os.path.abspath, sys.path)]
            # Each process has one core's worth of work, so libraries should not start more threads.
            environment = {"OMP_NUM_THREADS": "1", **os.environ}
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "whenv.benchmark.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=self._folder,
                env=environment | {"PYTHONPATH": os.pathsep.join(filter(None, search))},
                # Ctrl-C is the parent's to handle. POSIX and Windows each need their own option.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._cleanup.callback(_stop, process)
            return process

    def _unpack(self) -> str:
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="whenv-"))
        for path, content in self._payload.files.items():
            Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(Path(folder, path), content)
        return folder


@contextlib.contextmanager
def in_processes(payload: Payload, jobs: int) -> Iterator[Perform]:
    # The pool closes first, which frees the threads that wait for it.
    with ThreadPoolExecutor(jobs) as threads, contextlib.closing(Pool(payload)) as pool:
        yield lambda tasks: as_finished(
            tasks, lambda task: threads.submit(pool.perform, task), lambda: jobs
        )


def as_finished(
    tasks: Iterable[Job],
    submit: Callable[[Job], Future[Any]],
    workers: Callable[[], int],
    outcome: Callable[[Future[Any]], Any] = Future.result,
) -> Outcomes:
    """Keep `workers()` workers busy, drawing only a few tasks ahead: instances can be large."""
    waiting, running = iter(tasks), dict[Future[Any], Key]()
    task = next(waiting, None)
    while task or running:
        room = 2 * workers() if task or not all(map(Future.done, running)) else 0
        while task and len(running) < room:
            running[submit(task)] = task.key
            task = next(waiting, None)
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), outcome(future)


def _ask(process: subprocess.Popen[bytes], order: tuple[Job, bytes | None]) -> Any:
    """The process's answer, or None if it dies."""
    orders, answers = cast(BinaryIO, process.stdin), cast(BinaryIO, process.stdout)
    try:
        pickle.dump(order, orders)
        orders.flush()
        return pickle.load(answers)
    except (EOFError, OSError, pickle.UnpicklingError):
        return None


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
