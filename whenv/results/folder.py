"""A results folder: the settings, a journal of episodes, and the results once all are in."""

import dataclasses
import json
import math
import os
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from whenv.core.errors import MissingFileError, WhenvError, checked_path
from whenv.core.files import append, locked, write_atomically
from whenv.results.records import Key, Record
from whenv.results.results import FORMAT, PLOTS, Results

_SETTINGS, _JOURNAL, _JSON, _CSV = "bench.json", "episodes.jsonl", "results.json", "results.csv"
_SOURCES, _MARKDOWN, _LATEX = "report.json", "results.md", "results.tex"
_MARK = b"whenv_report_of"
_PLOTS = [f"{plot}.{kind}" for plot in PLOTS for kind in ("png", "pdf")]
FILES = (_SETTINGS, _JOURNAL, _JSON, _CSV, *_PLOTS)


class Folder:
    """The folder of one run, which the caller has locked. Other settings are refused."""

    def __init__(self, path: Path, version: str, run: dict[str, Any]) -> None:
        self._path = path
        wanted = {"format_version": FORMAT, "whenv_version": version, **run}
        if (self._path / _SETTINGS).exists():
            if difference := next(differences(_read(self._path / _SETTINGS), wanted), None):
                raise WhenvError(
                    f"{self._path} holds a run with other settings: {difference}. "
                    "Choose another folder, or repeat that run's command to resume it"
                )
            return
        for name in FILES:
            if (self._path / name).exists():
                raise WhenvError(
                    f"{self._path} has a file {name} but no {_SETTINGS}, so it is not a run that "
                    "can be resumed: choose another folder"
                )
        write_atomically(self._path / _SETTINGS, json.dumps(wanted, indent=2).encode() + b"\n")

    def recover(self, fingerprints: Mapping[str, str | None]) -> dict[Key, Record]:
        """The episodes saved so far, bar those that have to be played again.

        Those are the lines that do not match their checksums, as after a crash or an edit, and the
        lines of a policy in memory that does not have the fingerprint that it had, or has none.
        """
        journal, self._fingerprints = self._path / _JOURNAL, fingerprints
        lines = journal.read_bytes().splitlines(keepends=True) if journal.exists() else []
        whole = {line: entry for line in lines if (entry := _parse(line, fingerprints))}
        if len(whole) < len(lines):
            write_atomically(self._path / _JOURNAL, b"".join(whole))
        return dict(whole.values())

    def add(self, key: Key, record: Record) -> None:
        entry = key._asdict() | vars(record)
        if key.policy and key.policy in self._fingerprints:
            entry["fingerprint"] = self._fingerprints[key.policy]
        entry["checksum"] = _checksum(entry)
        append(self._path / _JOURNAL, json.dumps(entry).encode() + b"\n")

    def finish(self, results: Results) -> None:
        _write(self._path, results)


def write_report(path: Path, results: Results, sources: list[Path]) -> None:
    """Tables and plots, into a folder in which they replace nothing but an earlier report."""
    with locked(path):
        ours = (path / _SOURCES).is_file() and _MARK in (path / _SOURCES).read_bytes()
        for name in (_SETTINGS,) if ours else (*FILES, _SOURCES, _MARKDOWN, _LATEX):
            if (path / name).exists():
                raise WhenvError(
                    f"{path} has a file {name} that is not a report's: choose another folder"
                )
        write_atomically(
            path / _SOURCES, json.dumps({_MARK.decode(): list(map(str, sources))}).encode() + b"\n"
        )
        write_atomically(path / _MARKDOWN, results.to_markdown(cases=True).encode() + b"\n")
        write_atomically(path / _LATEX, results.to_latex(cases=True).encode() + b"\n")
        for name in _write(path, results).symmetric_difference(_PLOTS):
            (path / name).unlink(missing_ok=True)  # An earlier report's, which would mislead.


def _write(path: Path, results: Results) -> set[str]:
    """Returns the names of the plots."""
    from whenv.reports import plots  # Matplotlib is too slow to load with the package.

    write_atomically(path / _JSON, results.to_json().encode() + b"\n")
    write_atomically(path / _CSV, results.to_csv().encode())
    names = set()
    for kind in results.plot_kinds:
        for suffix, image in zip(("png", "pdf"), plots.images(results.plot, kind), strict=True):
            write_atomically(path / f"{kind}.{suffix}", image)
            names.add(f"{kind}.{suffix}")
    return names


def work_digests(path: Path) -> dict[str, str]:
    """The hashes of the floors and requests that the run in a folder played."""
    if not (file := (path.parent if path.name == _JSON else path) / _SETTINGS).exists():
        raise WhenvError(
            f"{path} is no run of a suite, and has no hashes of its work, so it cannot be joined: "
            "give the folder that whenv bench --out wrote, or report it alone"
        )
    digests = _read(file).get("sha256", {})
    return {what: digests[what] for what in digests if not what.startswith("the policy ")}


def load_results(path: str | os.PathLike[str]) -> Results:
    """Open saved results, of this release or an earlier one.

    Args:
        path: A folder that `bench` wrote as its `out`, or a file of its JSON.

    Returns:
        The results, as `bench` returned them.

    Raises:
        WhenvError: There are none, they are damaged, or their run is unfinished.

    Example:
        >>> import tempfile, whenv
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     results = whenv.bench("AtticSwap", "zipf", "direct", requests=20, out=folder)
        ...     load_results(folder) == results
        True
    """
    path = checked_path(path)
    file = path / _JSON if path.is_dir() else path
    if not file.exists():
        if (path / _SETTINGS).exists():
            raise WhenvError(f"the run in {path} is unfinished: repeat its command to resume it")
        raise MissingFileError(f"there are no results at {str(path)!r}: check the path")
    saved = _read(file)
    fields = dataclasses.fields(Results)
    for each in fields:
        if each.name not in saved and each.default is each.default_factory:  # It has no default.
            raise WhenvError(f"{file} has no {each.name!r}: give a results folder or its {_JSON}")
    try:
        results = Results(**{each.name: saved[each.name] for each in fields if each.name in saved})
        results.to_markdown(cases=True), results.to_csv()  # These read all that a report needs.
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise WhenvError(f"{file} is damaged ({error!r}): repeat its run's command") from None
    return results


def _read(file: Path) -> dict[str, Any]:
    try:
        saved: dict[str, Any] = json.loads(file.read_bytes())
        version = saved["format_version"]
    except (ValueError, KeyError, TypeError):
        raise WhenvError(
            f"{file} is damaged, or whenv bench did not write it: choose another folder"
        ) from None
    if version != FORMAT:
        raise WhenvError(
            f"{file} has format version {version!r}, and this whenv reads {FORMAT}: upgrade whenv"
        )
    return saved


def _checksum(entry: Mapping[str, Any]) -> int:
    return zlib.crc32(json.dumps(entry).encode())


def _parse(line: bytes, fingerprints: Mapping[str, str | None]) -> tuple[Key, Record] | None:
    try:
        entry = json.loads(line)
        if entry.pop("checksum", None) not in (None, _checksum(entry)):
            return None
        key = Key(*(entry.pop(name) for name in Key._fields))
        saved = entry.pop("fingerprint", None) or ""
        same = not key.policy or fingerprints.get(key.policy, saved) == saved
        record = Record(**entry)
        return (key, record) if same and line.endswith(b"\n") and _is_sound(record) else None
    except (ValueError, KeyError, TypeError, AttributeError):
        return None


def _is_sound(record: Record) -> bool:
    """All that can be asked of a line that has no checksum, as those of 1.1.0 and before."""
    counts = record.cost, record.illegal, record.unserved, record.seconds_per_request, *record.curve
    return record.requests > 0 and all(0 <= count < math.inf for count in counts)


def differences(saved: Any, wanted: Any, name: str = "settings") -> Iterator[str]:
    """How the saved settings differ, in words, the plainest cause first."""
    if isinstance(saved, dict) and name == "sha256":
        yield from (f"{what} has changed" for what in wanted if saved.get(what) != wanted[what])
    elif isinstance(saved, dict) and isinstance(wanted, dict):
        for key in {"suite": None} | wanted | saved:
            yield from differences(saved.get(key), wanted.get(key), key)
    elif isinstance(saved, list) and name == "cases" and len(saved) == len(wanted):
        for pair in zip(saved, wanted, strict=True):
            yield from differences(*pair, "case")
    elif saved == wanted:
        return
    elif name == "cases":
        yield "its envs or workloads differ"
    elif name == "suite":
        saved, wanted = (
            each["name"] if isinstance(each, dict) else each for each in (saved, wanted)
        )
        yield f"its suite is {saved or 'none'}, not {wanted or 'none'}"
    else:
        yield f"it has {name} {saved}, not {wanted}"
