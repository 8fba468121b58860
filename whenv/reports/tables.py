"""What the tables say, in whichever format they are then written."""

from collections.abc import Mapping, Sequence
from typing import Any

from whenv.reports.measures import Table, counted, measures_of
from whenv.reports.rows import (
    Row,
    Score,
    by_case,
    label,
    reference_title,
    suite_title,
    title,
    unit,
    yardstick_of,
)


def case_tables(rows: list[Row], settings: Mapping[str, Any]) -> list[Table]:
    """The tables of each env and workload. The last one's note is for them all."""
    groups, reference = by_case(rows), settings.get("reference")
    tables, notes = [], dict[str, None]()
    for case in settings["cases"]:
        if group := groups.get((case["env"], case["workload"])):
            name, measures = title(case["env"], case["workload"]), measures_of(case["env"])
            tables.append(Table(name, _facts(case, group[0]), _columns(group, reference)))
            if any(row["ci95"] for row in group):
                ratios = "the ratios" if reference else f"the ratio to {measures.yardstick}"
                notes[f"± is a 95% interval over {_sources(settings)}, paired for {ratios}."] = None
            for table in measures.tables(name, case, {label(row): row for row in group}):
                tables.append(table._replace(note=""))
                notes.update(dict.fromkeys(filter(None, [table.note])))
    if notes:
        tables[-1] = tables[-1]._replace(note=" ".join(notes))
    return tables


def score_table(scores: list[Score], bound: Score | None, settings: Mapping[str, Any]) -> Table:
    shown, cases, suite = [*scores, *filter(None, [bound])], settings["cases"], settings["suite"]
    columns = {
        "policy": list(map(label, shown)),
        "score": _column([(each["score"], each["ci95"]) for each in shown], 3),
    }
    if len(parts := shown[0]["parts"]) > 1:
        columns |= {part: [f"{each['parts'][part]:.3f}" for each in shown] for part in parts}
    length = suite.get("episode") or f"{cases[0]['requests']:,} requests"
    episodes = f"{settings['seeds']} episodes of {length}"
    facts = f"{counted(len(cases), 'case')}, each {episodes}"
    note = (
        f"A score is the geometric mean of the cases' costs over "
        f"{reference_title(cases[0]['env'])}'s; lower is better. "
        f"± is a 95% interval over {_sources(settings)}. Instances: {suite['sha256'][:12]}."
    )
    return Table(suite_title(settings), facts, columns, note)


def _sources(settings: Mapping[str, Any]) -> str:
    return "seeds and training runs" if "runs" in settings else "seeds"


def _facts(case: dict[str, Any], row: Row) -> str:
    facts = [
        "{}x{}".format(*case["size"]),
        *([counted(case["boxes"], "box", "es")] if "boxes" in case else []),
        counted(row["requests"], "request"),
        counted(len(row["episodes"]), "seed"),
    ]
    if case.get("lookahead"):
        facts.append(f"lookahead {case['lookahead']}")
    if row["bound_per_request"] is not None:
        facts.append(f"bound {row['bound_per_request']:,.2f}")
    return ", ".join(facts)


def _columns(rows: list[Row], reference: str | None) -> dict[str, list[str]]:
    costs = _column([(row["cost_per_request"], row["ci95"]) for row in rows], 2)
    left = [row["unserved_requests"] for row in rows]
    columns = {
        "policy": list(map(label, rows)),
        f"{unit(rows[0])}/request": [
            f"stalled, {count:,} left" if count else cost
            for count, cost in zip(left, costs, strict=True)
        ],
    }
    if yardstick := measures_of(env := rows[0]["env"]).yardstick:
        columns[f"vs {yardstick}"] = _column(
            [(r["vs_block_lru"], r["vs_block_lru_ci95"]) for r in rows], 3
        )
    if reference not in (None, yardstick_of(env)):
        name = f"vs {reference}" + " (policy)" * (reference in ("bound", yardstick))
        columns[name] = _column([(r["vs_reference"], r["vs_reference_ci95"]) for r in rows], 3)
    times = [0 if row["unserved_requests"] else 1e6 * row["seconds_per_request"] for row in rows]
    return columns | {
        "vs bound": _column([(row["vs_bound"], None) for row in rows], 2),
        "illegal": [f"{row['illegal_actions']:,}" for row in rows],
        "µs/req": [f"{time:,.{int(time < 9.95)}f}" if time else "-" for time in times],
    }


def _column(estimates: Sequence[tuple[float | None, list[float] | None]], digits: int) -> list[str]:
    """Each value with half its interval, lined up on the ±."""
    halves = [f"{(ends[1] - ends[0]) / 2:.{digits}f}" if ends else "" for _, ends in estimates]
    widest = max(map(len, halves))
    return [
        "-" if value is None else f"{value:.{digits}f}" + (half and f" ± {half:>{widest}}")
        for (value, _), half in zip(estimates, halves, strict=True)
    ]
