"""What a run has to say besides its rows: failures, and notes on what is missing."""

from collections.abc import Iterator, Mapping

from whenv.benchmark.episodes import Refusal
from whenv.core.errors import printable
from whenv.reports.rows import Row, title, yardstick_of
from whenv.results.records import Key, Record
from whenv.results.results import Failure

_LISTED_SEEDS = 10
_LONGEST_ERROR = 600


def failures_of(refusals: Mapping[Key, Refusal]) -> list[Failure]:
    return [
        Failure(env=env, workload=workload, policy=policy, seed=seed, error=refusal.reason)
        for (env, workload, policy, seed), refusal in _in_order(refusals)
        if not refusal.unsuitable
    ]


def failure_lines(failures: list[Failure]) -> Iterator[str]:
    """One line for each row that is lost, with its seeds and the first one's error."""
    groups: dict[tuple[str, str], list[Failure]] = {}
    for each in failures:
        who = each["policy"] or "the lower bound"
        groups.setdefault((who, title(each["env"], each["workload"])), []).append(each)
    for (who, where), (first, *others) in groups.items():
        error = printable(first["error"])
        if len(error) > _LONGEST_ERROR:  # A long chain is quoted before its fault is named.
            error = f"{error[: _LONGEST_ERROR // 2]} ... {error[-_LONGEST_ERROR // 2 :]}"
        seeds = [f"seed {each['seed']}" for each in others[:_LISTED_SEEDS]]
        if len(others) > _LISTED_SEEDS:
            seeds.append(f"{len(others) - _LISTED_SEEDS:,} more")
        also = f" (and {', '.join(seeds)})" if seeds else ""
        yield f"{who} failed on {where}, seed {first['seed']}{also}: {error}"


def notes_on(
    rows: list[Row], records: Mapping[Key, Record], refusals: Mapping[Key, Refusal]
) -> list[str]:
    # Seeds give much the same notes on a case, so only those of the first that has any are kept.
    first: dict[str, list[str]] = {}
    for key in sorted(key for key, record in records.items() if record.notes):
        first.setdefault(title(key.env, key.workload), records[key].notes)
    notes = [f"{case}: {note}" for case, own in first.items() for note in own]
    for key, refusal in _in_order(refusals):
        if refusal.unsuitable:
            is_yardstick = key.policy is not None and key.policy == yardstick_of(key.env)
            ratio = ", and so is the ratio to it" * is_yardstick
            notes.append(
                f"{title(key.env, key.workload)}: {key.policy or 'the lower bound'} is left out"
                f"{ratio}. {printable(refusal.reason)}"
            )
    notes += [
        f"{title(row['env'], row['workload'])}: {row['policy']} stalled and left "
        f"{row['unserved_requests']:,} requests, so it has no cost"
        for row in rows
        if row["unserved_requests"]
    ]
    return list(dict.fromkeys(notes))


def _in_order(refusals: Mapping[Key, Refusal]) -> list[tuple[Key, Refusal]]:
    """The same order, whichever worker finished first."""
    return sorted(refusals.items(), key=lambda item: item[0]._replace(policy=item[0].policy or ""))
