"""From the records of episodes to rows, and from rows to ratios and scores."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, Final, cast

import numpy as np

from whenv.benchmark import intervals
from whenv.benchmark.cases import Case
from whenv.benchmark.intervals import Interval, mean_interval, ratio, ratio_interval
from whenv.reports.measures import measures_of
from whenv.reports.rows import Row, Score, runs_of, without_cost, yardstick_of
from whenv.results.records import Key, Record
from whenv.results.results import Failure, Results

_Table = dict[tuple[str, str, str], Row]  # By env, workload and policy.
_COUNTS: Final = ("illegal_actions", "unserved_requests")


def rows_of(
    case: Case, runs: Mapping[str, list[str]], seeds: range, records: Mapping[Key, Record]
) -> Iterator[Row]:
    """A row for each policy that finished every seed and run: a mean of the rest would flatter it.

    `runs` has each label's names in the records. `summarise` fills in the ratios to other policies.
    """

    def finished(policy: str | None) -> list[Record]:
        keys = [Key(case.env, case.workload, policy, seed) for seed in seeds]
        return [records[key] for key in keys] if all(key in records for key in keys) else []

    bounds = _costs(finished(None))
    for label, names in runs.items():
        if all(played := list(map(finished, names))):
            yield pooled([_row(case, label, own, bounds) for own in played])


def pooled(rows: Sequence[Row]) -> Row:
    """Rows of one case and label as one, whose interval covers their training runs too."""
    if len(rows) == 1:
        return rows[0].copy()
    runs, weights = [run for row in rows for run in runs_of(row)], [len(runs_of(r)) for r in rows]
    counts = {key: sum(row[key] for row in rows) for key in _COUNTS}
    if counts["unserved_requests"]:
        episodes = [None if None in seed else fmean(seed) for seed in zip(*runs, strict=True)]
        stalled = next(row for row in rows if row["unserved_requests"])
        return without_cost(
            cast(Row, stalled | counts | {"episodes": episodes, "run_episodes": runs})
        )
    mean, curves = float(np.mean(runs)), [row["cost_over_time"] for row in rows]
    bound = rows[0]["bound_per_request"]
    row: Row = {
        **rows[0],
        "offline": any(row["offline"] for row in rows),
        "cost_per_request": mean,
        "ci95": _as_list(mean_interval(runs)),
        "vs_block_lru": None,
        "vs_block_lru_ci95": None,
        "vs_bound": mean / bound if bound else None,
        "illegal_actions": counts["illegal_actions"],
        "seconds_per_request": fmean([row["seconds_per_request"] for row in rows], weights),
        "episodes": np.mean(runs, axis=0).tolist(),
        "cost_over_time": np.average(curves, axis=0, weights=weights).round(4).tolist(),
        "run_episodes": runs,
    }
    return _with_own_figures(row, [each for each in rows for _ in runs_of(each)], mean)


def summarise(
    rows: list[Row],
    failures: list[Failure],
    notes: list[str],
    settings: dict[str, Any],
    version: str,
) -> Results:
    """The results. `rows` are also those of references that were played but not asked for."""
    table = {(row["env"], row["workload"], row["policy"]): row for row in rows}
    for row in rows:
        _compare(row, table, settings.get("reference"))
    shown = [row for row in rows if row["policy"] in settings["policies"]]
    others = [row for row in rows if row["policy"] not in settings["policies"]]
    for row in others:  # So that two runs differ in nothing but the timing of their shown rows.
        row["seconds_per_request"] = 0.0
    scores, bound, unscored = _scores(table, settings) if "suite" in settings else ([], None, [])
    return Results(shown, failures, notes + unscored, settings, version, scores, bound, others)


def _row(case: Case, label: str, own: list[Record], bounds: list[float]) -> Row:
    costs = _costs(own)
    row = Row(
        env=case.env,
        workload=case.workload,
        policy=label,
        offline=any(record.offline for record in own),
        cost_per_request=fmean(costs),
        ci95=_as_list(mean_interval(costs)),
        vs_block_lru=None,
        vs_block_lru_ci95=None,
        bound_per_request=fmean(bounds) if bounds else None,
        vs_bound=ratio(costs, bounds),
        illegal_actions=sum(record.illegal for record in own),
        unserved_requests=sum(record.unserved for record in own),
        seconds_per_request=fmean(record.seconds_per_request for record in own),
        requests=round(fmean(record.requests for record in own)),
        episodes=[None if each.unserved else cost for each, cost in zip(own, costs, strict=True)],
        cost_over_time=np.mean([record.curve for record in own], axis=0).round(4).tolist(),
        bound_episodes=bounds,
    )
    row = _with_own_figures(row, [record.operations for record in own], fmean(costs))
    return without_cost(row) if row["unserved_requests"] else row


def _with_own_figures(row: Row, figures: Sequence[Mapping[str, Any]], cost: float) -> Row:
    """The row with the keys that its kind of env adds."""
    return cast(Row, row | measures_of(row["env"]).average(figures, cost))


def _compare(row: Row, table: _Table, reference: str | None) -> None:
    def to(policy: str) -> tuple[float | None, list[float] | None]:
        other = table.get((row["env"], row["workload"], policy))
        if other is None or row["unserved_requests"] or other["unserved_requests"]:
            return None, None
        pair = runs_of(row), runs_of(other)
        return ratio(*pair), _as_list(ratio_interval(*pair))

    # A stored row keeps the ratio that it has.
    if row["vs_block_lru"] is None and (yardstick := yardstick_of(row["env"])):
        row["vs_block_lru"], row["vs_block_lru_ci95"] = to(yardstick)
    row.pop("vs_reference", None)
    row.pop("vs_reference_ci95", None)
    if reference is not None:
        row["vs_reference"], row["vs_reference_ci95"] = to(reference)


def _scores(table: _Table, settings: dict[str, Any]) -> tuple[list[Score], Score | None, list[str]]:
    """The policies' scores, the lower bound's, and a note on each policy that has none."""
    cases, reference = settings["cases"], settings["suite"]["reference"]

    def rows(policy: str) -> list[Row]:
        keys = [(case["env"], case["workload"], policy) for case in cases]
        return [table[key] for key in keys if key in table]

    def stalls(policy: str) -> int:
        return sum(row["unserved_requests"] > 0 for row in rows(policy))

    def scored(policy: str, costs: list[list[list[float]]], offline: bool) -> Score:
        score, ends = intervals.score(costs, others)
        parts = {}
        for part in dict.fromkeys(case["part"] for case in cases):
            own = [at for at, case in enumerate(cases) if case["part"] == part]
            parts[part] = intervals.score([costs[at] for at in own], [others[at] for at in own])[0]
        return Score(
            policy=policy,
            score=score,
            ci95=_as_list(ends),
            offline=offline,
            runs=len(costs[0]),
            parts=parts,
        )

    if len(others := list(map(runs_of, rows(reference)))) < len(cases):
        return [], None, [f"no policy has a score: {reference} misses a case"]
    if stalls(reference):
        return [], None, [f"no policy has a score: {reference} stalled"]
    scores, notes = [], []
    for policy in settings["policies"]:
        costs = list(map(runs_of, rows(policy)))
        if missed := len(cases) - len(costs):
            notes.append(f"{policy} has no score: it misses {missed} of the {len(cases)} cases")
        elif stalled := stalls(policy):
            notes.append(f"{policy} has no score: it stalled in {stalled} of the cases")
        elif len(set(map(len, costs))) > 1:
            notes.append(f"{policy} has no score: it has more training runs in some cases")
        else:
            scores.append(scored(policy, costs, any(row["offline"] for row in rows(policy))))
    bounds = [[row.get("bound_episodes", [])] for row in rows(reference)]
    return scores, scored("lower bound", bounds, False) if all(map(np.any, bounds)) else None, notes


def _costs(records: list[Record]) -> list[float]:
    return [record.cost / record.requests for record in records]


def _as_list(interval: Interval | None) -> list[float] | None:
    """As JSON has it, so that rows are equal before saving and after loading."""
    return None if interval is None else list(interval)
