"""`whenv.bench`: plan the episodes, have them played, and sum them up."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from typing import Any

from whenv.benchmark.cases import Case, make_cases, title
from whenv.benchmark.cluster import on_cluster
from whenv.benchmark.crew import Outcomes, in_processes
from whenv.benchmark.entrants import DEFAULT_POLICIES, Entrant, make_entrants, pack
from whenv.benchmark.episodes import Key, Refusal, Score, Task, perform
from whenv.benchmark.folder import Folder
from whenv.benchmark.remarks import failure_lines, failures_of, notes_on
from whenv.benchmark.results import Results
from whenv.benchmark.rows import REFERENCE, summarise
from whenv.envs.registry import CHAIN_IDS
from whenv.errors import WhenvError, whole_number

DEFAULT_SEEDS = 5
_MAX_SEEDS, _MAX_JOBS = 100_000, 1024


def bench(
    envs: Any = CHAIN_IDS,
    workloads: Any = "zipf",
    policies: Any = DEFAULT_POLICIES,
    *,
    seeds: int = DEFAULT_SEEDS,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    quiet: bool = False,
    **arguments: Any,
) -> Results:
    """Play every policy on the same instances of every env and workload.

    A policy that fails loses its row and is listed in `Results.failures`. The others carry on.

    Args:
        envs: An id or a short name, or a list of them.
        workloads: What an env's `workload` takes, a list of those, or a dict of them by name.
            A log is played whole unless `requests` is given.
        policies: What `make_policy` takes, a list of those, or a dict of them by name.
        seeds: How many episodes each policy plays of each env and workload.
        seed: The first episode's seed. The others count up from it.
        out: A folder for the episodes, results and plots. The same call resumes a run in it.
        jobs: How many processes play. With 1, this one does.
        cluster: The address of a Dask scheduler, in place of `jobs`.
        quiet: Whether to keep progress, notes and failures off standard error.
        **arguments: For the envs: `size`, `access`, `floor`, `boxes`, `requests`, `lookahead`.
    """
    seed = whole_number("seed", seed, 0, 2**62)
    all_seeds = range(seed, seed + whole_number("seeds", seeds, 1, _MAX_SEEDS))
    if whole_number("jobs", jobs, 1, _MAX_JOBS) > 1 and cluster is not None:
        raise WhenvError("jobs and cluster do not go together: a cluster uses all its workers")
    shown = make_entrants(policies)
    entrants = {REFERENCE: Entrant(REFERENCE), **shown}
    cases = make_cases(envs, workloads, arguments)
    settings = {
        "seed": seed,
        "seeds": len(all_seeds),
        "policies": list(shown),
        "cases": [case.describe() for case in cases],
    }

    def tell(lines: Iterable[str]) -> None:
        for line in () if quiet else lines:
            print(line, file=sys.stderr)

    folder = None
    if out is not None:
        digests = _digests(cases, shown, all_seeds)
        folder = Folder(out, version("whenv"), {"settings": settings, "sha256": digests})
    scores = folder.recover() if folder else {}
    total = len(cases) * len(all_seeds) * (len(entrants) + 1)
    notes = list(dict.fromkeys(note for case in cases for note in case.notes()))
    tell(notes)
    if scores:
        tell([f"resuming {out}: {len(scores):,} of {total:,} episodes and bounds are done"])

    refusals: dict[Key, Refusal] = {}
    if len(scores) < total:
        tasks = _tasks(cases, list(entrants), all_seeds, set(scores))
        with contextlib.closing(_outcomes(tasks, entrants, jobs, cluster)) as outcomes:
            for key, outcome in outcomes if quiet else _with_bar(outcomes, len(scores), total):
                if isinstance(outcome, Score):
                    scores[key] = outcome
                    if folder:
                        folder.add(key, outcome)
                else:
                    refusals[key] = outcome

    rows = [row for case in cases for row in summarise(case, shown, all_seeds, scores)]
    failures, later_notes = failures_of(refusals), notes_on(rows, refusals)
    tell([*later_notes, *failure_lines(failures)])
    results = Results(rows, failures, notes + later_notes, settings, version("whenv"))
    if folder:
        folder.finish(results)
    return results


def _digests(cases: list[Case], entrants: Mapping[str, Entrant], seeds: range) -> dict[str, str]:
    """What must not change before a run is resumed, under the words that a refusal uses."""
    digests = {}
    for case in cases:
        for part, digest in case.digests(seeds).items():
            digests[f"the {part} of {title(case.env, case.workload)}"] = digest
    return digests | {f"the policy {name}": each.digest() for name, each in entrants.items()}


def _tasks(cases: list[Case], policies: list[str], seeds: range, done: set[Key]) -> Iterator[Task]:
    """Each instance is drawn once, so that even a workload with a memory treats policies alike."""
    for case in cases:
        for seed in seeds:
            keys = [Key(case.env, case.workload, policy, seed) for policy in (None, *policies)]
            if missing := [key for key in keys if key not in done]:
                episode = case.draw(seed)
                for key in missing:
                    yield Task(key, case.settings.floor, case.settings.lookahead, episode)


def _outcomes(
    tasks: Iterator[Task], entrants: Mapping[str, Entrant], jobs: int, cluster: str | None
) -> Outcomes:
    if cluster is not None:
        yield from on_cluster(tasks, pack(entrants, with_files=True), cluster)
    elif jobs > 1:
        yield from in_processes(tasks, pack(entrants, with_files=False), jobs)
    else:
        for task in tasks:
            name = task.key.policy
            yield task.key, perform(task, None if name is None else entrants[name].spec)


def _with_bar(outcomes: Outcomes, done: int, total: int) -> Outcomes:
    from rich import progress  # Too slow to load with the package.
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not (console.is_terminal or console.is_jupyter),
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        for outcome in outcomes:
            yield outcome
            bar.advance(task)
