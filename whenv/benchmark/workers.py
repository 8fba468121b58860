"""Choosing who performs tasks: this process, others on this machine, or a cluster."""

from contextlib import AbstractContextManager, nullcontext

from whenv.benchmark.cluster import on_cluster
from whenv.benchmark.policies import Payload
from whenv.benchmark.pool import Perform, in_processes
from whenv.core.errors import WhenvError, whole_number

_MAX_JOBS = 1024


def check_workers(jobs: int, cluster: str | None) -> None:
    if whole_number("jobs", jobs, 1, _MAX_JOBS) > 1 and cluster is not None:
        raise WhenvError("jobs and cluster do not go together: a cluster uses all its workers")


def workers(jobs: int, cluster: str | None) -> AbstractContextManager[Perform]:
    """Workers for tasks that name no policy. They take any number of batches."""
    if cluster is not None:
        return on_cluster(Payload({}, {}), cluster)
    if jobs > 1:
        return in_processes(Payload({}, {}), jobs)
    return nullcontext(lambda tasks: ((task.key, task.perform(None)) for task in tasks))
