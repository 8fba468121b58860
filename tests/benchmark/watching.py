"""Helpers for tests of runs that play in other processes."""

import time

import psutil


def untimed(results):
    """The rows, without the one figure that differs from run to run."""
    return [row | {"seconds_per_request": None} for row in results.rows]


def wait_for(condition):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def waiting_at(gate):
    """The ids of the process in which the policy `Gated` waits, and of its parent."""
    mark = wait_for(lambda: next(gate.glob("waiting-*"), None))
    return [int(pid) for pid in mark.name.split("-")[1:]]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
