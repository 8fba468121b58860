"""`whenv.report`: saved runs as one set of results, without playing again."""

import dataclasses
import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from whenv.benchmark.labels import listed
from whenv.benchmark.summary import pooled, summarise
from whenv.core.errors import WhenvError, checked_path, unknown_name
from whenv.core.registry import family_of
from whenv.reports.rows import Row, default_reference, runs_of, title
from whenv.results.folder import differences, load_results, work_digests, write_report
from whenv.results.results import Results

_Path = str | os.PathLike[str]
_ON_SCORES = (" has no score: ", "no policy has a score: ")


def report(
    paths: _Path | Sequence[_Path], *, reference: str | None = None, out: _Path | None = None
) -> Results:
    """Join saved runs of the same work, such as runs of one suite with different policies.

    A label that has different costs in several runs is pooled, as training runs of one method.

    Args:
        paths: Folders that `bench` wrote as its `out`, or files of its JSON.
        reference: The label of a policy in those runs. Each row gets a paired ratio to it.
        out: A folder for the tables, in every format, and the plots.

    Returns:
        The joined results.

    Raises:
        WhenvError: A path holds no finished run, or the runs' work differs.

    Example:
        >>> import tempfile, whenv
        >>> with tempfile.TemporaryDirectory() as runs:
        ...     for name in ("direct", "nearest"):
        ...         _ = whenv.bench("AtticSwap", "zipf", name, requests=20, out=f"{runs}/{name}")
        ...     joined = report([f"{runs}/direct", f"{runs}/nearest"], reference="direct")
        >>> [(row["policy"], row["vs_reference"] < 1) for row in joined.rows]
        [('direct', False), ('nearest', True)]
    """
    runs = {path: load_results(path) for path in map(checked_path, listed("paths", paths))}
    first, *others = runs
    for other in others:
        found = differences(_work(other, runs[other]), _work(first, runs[first]))
        if difference := next(found, None):
            raise WhenvError(
                f"{other} is not the same work as {first}: {difference}. Report them one at a "
                "time, or play them again with one --suite"
            )
    results = runs[first]
    if others or reference is not None:
        results = _joined(list(runs.values()), reference)
    if out is not None:
        write_report(checked_path(out), results, list(runs))
    return results


def _work(path: Path, run: Results) -> dict[str, Any]:
    """What joined runs must share. Runs of one suite may be narrowed to different envs."""
    if suite := run.settings.get("suite"):
        return {"suite": suite["name"], "sha256": {"the suite's hash": suite["sha256"]}}
    shared = {name: run.settings[name] for name in ("seed", "seeds", "cases")}
    return {"suite": None, **shared, "sha256": work_digests(path)}


def _joined(runs: list[Results], reference: str | None) -> Results:
    settings = _settings(runs, reference)
    found: dict[tuple[str, str], dict[str, list[Row]]] = {}
    for row in itertools.chain(*(run.rows for run in runs), *(run.reference_rows for run in runs)):
        group = found.setdefault((row["env"], row["workload"]), {}).setdefault(row["policy"], [])
        if not all(any(run in runs_of(other) for other in group) for run in runs_of(row)):
            group.append(row)
    labels = dict.fromkeys(
        [*settings["policies"], *(name for case in found.values() for name in case)]
    )
    if reference is not None and reference not in labels:
        raise unknown_name("reference", reference, labels)

    notes = [
        note for run in runs for note in run.notes if not any(map(note.__contains__, _ON_SCORES))
    ]
    if len(versions := dict.fromkeys(run.whenv_version for run in runs)) > 1:
        notes.append(
            f"the runs were measured by different versions of whenv: {', '.join(versions)}"
        )
    rows = []
    for case in settings["cases"]:
        groups = found.get((case["env"], case["workload"]), {})
        for label in filter(groups.__contains__, labels):
            if len(groups[label]) > 1:
                _check_poolable(groups[label])
                notes.append(f"{label} differs between the runs, which are pooled as training runs")
            rows.append(row := pooled(groups[label]))
            if len(runs_of(row)) > 1:
                settings.setdefault("runs", {})[label] = len(runs_of(row))
    failures = [failure for run in runs for failure in run.failures]
    results = summarise(rows, failures, notes, settings, ", ".join(versions))
    return dataclasses.replace(results, notes=list(dict.fromkeys(results.notes)))


def _check_poolable(rows: list[Row]) -> None:
    label, case = rows[0]["policy"], title(rows[0]["env"], rows[0]["workload"])
    if label == family_of(rows[0]["env"]).reference:
        raise WhenvError(
            f"{label} has different costs on {case}, so the runs' work differs: play them again"
        )
    runs = [{tuple(run) for run in runs_of(row) if None not in run} for row in rows]
    if len(set().union(*runs)) < sum(map(len, runs)):
        raise WhenvError(
            f"a training run of {label} on {case} would count twice: "
            "leave out one of the runs that hold it"
        )


def _settings(runs: list[Results], reference: str | None) -> dict[str, Any]:
    settings = {name: runs[0].settings[name] for name in ("seed", "seeds")}
    settings["policies"] = list(dict.fromkeys(p for run in runs for p in run.settings["policies"]))
    cases = {
        (case["env"], case["workload"]): case for run in runs for case in run.settings["cases"]
    }
    settings["cases"] = list(cases.values())
    if suite := runs[0].settings.get("suite"):
        settings["cases"].sort(key=lambda case: suite["envs"].index(case["env"]))
        settings["suite"] = suite | {
            "narrowed": len({env for env, _ in cases}) < len(suite["envs"])
        }
    stored = {run.settings.get("reference") for run in runs} - {None}
    if reference is not None or len(stored) == 1:
        settings["reference"] = reference or stored.pop()
    elif default := default_reference(env for env, _ in cases):
        settings["reference"] = default
    return settings
