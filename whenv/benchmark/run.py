"""`whenv.bench`: plan the episodes, have them played, and sum them up."""

import contextlib
import inspect
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from whenv.benchmark.cases import Case, env_ids, make_cases
from whenv.benchmark.cluster import on_cluster
from whenv.benchmark.episodes import Refusal, Task, perform
from whenv.benchmark.labels import Policies, Workloads
from whenv.benchmark.notes import failure_lines, failures_of, notes_on
from whenv.benchmark.policies import Contest, PolicyEntry, make_contest, pack
from whenv.benchmark.pool import Outcomes, in_processes
from whenv.benchmark.suites import find_suite
from whenv.benchmark.summary import rows_of, summarise
from whenv.benchmark.workers import check_workers
from whenv.core.errors import checked_path, whole_number
from whenv.core.files import locked
from whenv.core.progress import progress
from whenv.core.registry import DEFAULT_IDS
from whenv.envs.arguments import EnvArguments, chosen
from whenv.reports.rows import title, yardstick_of
from whenv.results.folder import Folder
from whenv.results.records import Key, Record
from whenv.results.results import Results

DEFAULT_SEEDS = 5
_MAX_SEEDS = 100_000


def bench(
    envs: str | Sequence[str] | None = None,
    workloads: Workloads | None = None,
    policies: Policies | None = None,
    *,
    seeds: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    quiet: bool = False,
    suite: str | None = None,
    reference: Policies | None = None,
    requests: int | None = None,
    **arguments: Unpack[EnvArguments],
) -> Results:
    """Play every policy on the same instances of every env and workload.

    A policy that fails loses its row and is listed in `Results.failures`. The others carry on.

    Args:
        envs: An id or a short name, or a list of them. By default the four chain ids, or all of
            the suite's.
        workloads: What an env's `workload` takes, a list of those, or a dict of them by name; by
            default each env's own.
        policies: What `make_policy` takes, a list of those, or a dict of them by name. A list
            under one name is pooled, as training runs of one method. By default, every built-in
            one.
        seeds: How many episodes each policy plays of each env and workload; by default 5.
        seed: The first episode's seed, by default 0. The others count up from it.
        out: A folder for the episodes, results and plots. The same call resumes a run in it.
        jobs: How many processes play. With 1, this one does.
        cluster: The address of a Dask scheduler, in place of `jobs`.
        quiet: Whether to keep progress, notes and failures off standard error.
        suite: A suite's name, such as "standard", which gives each policy a score. A suite fixes
            the workloads, the seeds, `requests` and the env's arguments.
        reference: A policy's name in this run, or a spec. Each row gets a paired ratio to it.
            By default that is the env's own reference.
        requests: The length of an episode. By default 1,000, or a whole log.
        **arguments: The env's: see `EnvArguments`.

    Returns:
        The rows and, of a suite, the scores.

    Raises:
        WhenvError: An argument is bad, or `out` holds another run. Nothing has been played.

    Example:
        >>> results = bench("AtticSwap", "zipf", ["direct", "nearest"], requests=50, seeds=2)
        >>> direct, nearest = results.rows
        >>> nearest["cost_per_request"] < direct["cost_per_request"]
        True
    """
    given = chosen(
        {**arguments, "requests": requests}, list(inspect.signature(bench).parameters)[:-1]
    )
    check_workers(jobs, cluster)
    path = None if out is None else checked_path(out)
    if suite is None:
        first = whole_number("seed", 0 if seed is None else seed, 0, 2**62)
        count = whole_number("seeds", DEFAULT_SEEDS if seeds is None else seeds, 1, _MAX_SEEDS)
        ids = env_ids(DEFAULT_IDS if envs is None else envs)
        contest = make_contest(policies, ids, reference)
        cases = make_cases(ids, workloads, given)
        work = _Work(cases, range(first, first + count), {}, [])
    else:
        fixed = {"workloads": workloads, "seeds": seeds, "seed": seed, **given}
        found = find_suite(suite, (name for name, value in fixed.items() if value is not None))
        contest = make_contest(policies, found.envs, reference)
        cases, stored, notes = found.plan(envs)
        work = _Work(cases, found.seeds, {"suite": stored}, notes)
    with locked(path) if path else contextlib.nullcontext():
        return _run(work, contest, path, jobs, cluster, quiet)


class _Work(NamedTuple):
    cases: list[Case]
    seeds: range
    settings: dict[str, Any]
    notes: list[str]


def _run(
    work: _Work, contest: Contest, out: Path | None, jobs: int, cluster: str | None, quiet: bool
) -> Results:
    cases, seeds, entries = work.cases, work.seeds, contest.entries
    settings = {
        **work.settings,
        "seed": seeds.start,
        "seeds": len(seeds),
        "policies": contest.shown,
        "cases": [case.describe() for case in cases],
    }
    if contest.reference is not None:
        settings["reference"] = contest.reference
    if pooled := {label: len(names) for label, names in contest.runs.items() if len(names) > 1}:
        settings["runs"] = pooled

    def tell(lines: Iterable[str]) -> None:
        for line in () if quiet else lines:
            print(line, file=sys.stderr)

    folder = None
    if out is not None:
        digests = _digests(cases, entries, seeds)
        folder = Folder(out, version("whenv"), {"settings": settings, "sha256": digests})
    prints = {
        name: each.fingerprint() for name, each in entries.items() if folder and each.in_memory
    }
    players = {(case.env, case.workload): _players(case, entries) for case in cases}
    records = {
        key: record
        for key, record in (folder.recover(prints) if folder else {}).items()
        if key.seed in seeds and key.policy in players.get((key.env, key.workload), ())
    }
    total = len(seeds) * sum(map(len, players.values()))
    notes = work.notes + list(dict.fromkeys(note for case in cases for note in case.notes()))
    notes += [f"{name}: {note}" for name, each in entries.items() for note in each.notes]
    tell(notes)
    if records:
        tell([f"resuming {out}: {len(records):,} of {total:,} episodes and bounds are done"])

    refusals: dict[Key, Refusal] = {}
    if len(records) < total:
        tasks = _tasks(cases, entries, seeds, set(records))
        with (
            contextlib.closing(_outcomes(tasks, entries, jobs, cluster)) as outcomes,
            progress("playing", total, len(records), quiet) as report,
        ):
            for key, outcome in outcomes:
                if isinstance(outcome, Record):
                    records[key] = outcome
                    if folder:
                        folder.add(key, outcome)
                else:
                    refusals[key] = outcome
                report(len(records) + len(refusals))

    runs = {label: contest.runs[label] for label in (*contest.shown, *contest.runs)}
    rows = [row for case in cases for row in rows_of(case, runs, seeds, records)]
    failures = failures_of(refusals)
    results = summarise(
        rows, failures, notes + notes_on(rows, records, refusals), settings, version("whenv")
    )
    tell([*results.notes[len(notes) :], *failure_lines(failures)])
    if folder:
        folder.finish(results)
    return results


def _digests(cases: list[Case], entries: Mapping[str, PolicyEntry], seeds: range) -> dict[str, str]:
    """What must not change before a run is resumed, under the words that a refusal uses."""
    digests = {}
    for case in cases:
        for part, digest in case.digests(seeds).items():
            digests[f"the {part} of {title(case.env, case.workload)}"] = digest
    yardsticks = {yardstick_of(case.env) for case in cases}  # Their names mean nothing else.
    own = [name for name in entries if name not in yardsticks]
    return digests | {f"the policy {name}": entries[name].digest() for name in own}


def _players(case: Case, entries: Mapping[str, PolicyEntry]) -> list[str | None]:
    """None stands for the lower bound."""
    return [None, *(name for name, entry in entries.items() if entry.plays(case.env))]


def _tasks(
    cases: list[Case], entries: Mapping[str, PolicyEntry], seeds: range, done: set[Key]
) -> Iterator[Task]:
    """Each instance is drawn once, so that even a workload with a memory treats policies alike."""
    for case in cases:
        for seed in seeds:
            keys = [
                Key(case.env, case.workload, policy, seed) for policy in _players(case, entries)
            ]
            if missing := [key for key in keys if key not in done]:
                episode = case.draw(seed)
                settings = case.settings.for_episode(episode)
                yield from (Task(key, settings, episode) for key in missing)


def _outcomes(
    tasks: Iterator[Task], entries: Mapping[str, PolicyEntry], jobs: int, cluster: str | None
) -> Outcomes:
    if cluster is not None:
        with on_cluster(pack(entries, with_files=True), cluster) as shared:
            yield from shared(tasks)
    elif jobs > 1:
        with in_processes(pack(entries, with_files=False), jobs) as shared:
            yield from shared(tasks)
    else:
        for task in tasks:
            name = task.key.policy
            yield task.key, perform(task, None if name is None else entries[name].spec)
