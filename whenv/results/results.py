"""What a benchmark returns, and its forms as text."""

import csv
import io
import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

from whenv.core.errors import WhenvError, unknown_name
from whenv.reports import formats
from whenv.reports.measures import Table
from whenv.reports.rows import Row, Score, runs_of, suite_title, without_cost
from whenv.reports.tables import case_tables, score_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1
"""The version of the JSON, the CSV and the results folder. New keys do not change it."""

PLOTS = ("scores", "cost", "cost-over-time")

_FORMULA_STARTS = ("=", "+", "-", "@")


class Failure(TypedDict):
    """An episode that a policy did not finish."""

    env: str
    workload: str
    policy: str | None  # None if it was the lower bound that failed.
    seed: int
    error: str


@dataclass(frozen=True, repr=False)
class Results:
    """The outcome of `whenv.bench`. Printing it shows the tables, and so does a notebook.

    Attributes:
        rows: A dict for each env, workload and policy, ready for `pandas.DataFrame`.
        failures: The episodes in which a policy raised or returned a bad chain.
        notes: What was left out, and why.
        settings: The seeds, cases and policies that were asked for.
        whenv_version: The version that measured it.
        scores: Of a suite: a dict for each policy that played every case, with its `policy`,
            `score` and `ci95`.
        bound_score: Of a suite: the same for the lower bound.
        reference_rows: The rows of references that were played but not asked for, untimed.

    Example:
        >>> import whenv
        >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
        >>> [(row["policy"], len(row["episodes"])) for row in results.rows]
        [('direct', 5)]
    """

    rows: list[Row]
    failures: list[Failure]
    notes: list[str]
    settings: dict[str, Any]
    whenv_version: str
    scores: list[Score] = field(default_factory=list)
    bound_score: Score | None = None
    reference_rows: list[Row] = field(default_factory=list)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        lost = dict.fromkeys(each["policy"] or "the lower bound" for each in self.failures)
        failed = [f"{who} failed: see this object's failures" for who in lost]
        return formats.as_html(self._tables(False), [*self.notes, *failed])

    def to_text(self, width: int = 80, *, cases: bool = False) -> str:
        """A table for each env and workload or, of a suite, the table of scores.

        Args:
            width: The columns of the terminal.
            cases: Whether a suite's scores come with the table of each case. They always do if the
                run has a reference of its own, or a policy without a score.

        Returns:
            What `print(results)` shows.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> results.to_text().splitlines()[0]  # doctest: +ELLIPSIS
            'AtticSwap, zipf: 11x11, 108 boxes, 20 requests, 5 seeds, bound ...'
        """
        return formats.as_text(self._tables(cases), width)

    def to_markdown(self, *, cases: bool = False) -> str:
        """The tables of `to_text`, in GitHub's Markdown.

        Args:
            cases: Whether a suite's scores come with the table of each case.

        Returns:
            Each table, under its caption.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> print(results.to_markdown().splitlines()[2])
            | policy | cost/request | vs Block-LRU | vs bound | illegal | µs/req |
        """
        return formats.as_markdown(self._tables(cases))

    def to_latex(self, *, cases: bool = False) -> str:
        r"""The tables of `to_text`, for a LaTeX document that uses the package booktabs.

        Args:
            cases: Whether a suite's scores come with the table of each case.

        Returns:
            A `table` environment for each.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> print(results.to_latex().splitlines()[1])
            \begin{table}[htbp]
        """
        return formats.as_latex(self._tables(cases))

    def to_pandas(self) -> "pd.DataFrame":
        """The rows as a table. A suite's scores are `pandas.DataFrame(results.scores)`.

        Returns:
            A DataFrame with the columns of `to_csv`.

        Raises:
            WhenvError: pandas is not installed.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> results.to_pandas()["policy"].tolist()
            ['direct']
        """
        try:
            import pandas as pd
        except ImportError:
            raise WhenvError("to_pandas needs pandas: pip install pandas") from None
        return pd.DataFrame(map(self._flat, self.rows))

    def plot(self, kind: str | None = None) -> "Figure":
        """Draw the results, with their intervals.

        Args:
            kind: "scores", "cost" or "cost-over-time". By default the scores, if there are any,
                and otherwise the cost.

        Returns:
            A Matplotlib figure, which a notebook shows and `savefig` saves.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> results.plot("cost").axes[0].get_title()
            'AtticSwap, zipf'
        """
        from whenv.reports import plots  # Matplotlib is too slow to load with the package.

        rows, scores = self._shown()
        kind = kind or ("scores" if scores else "cost")
        if kind not in PLOTS:
            raise unknown_name("plot", kind, PLOTS)
        if kind not in self.plot_kinds:
            raise WhenvError(f"there are no {kind} results to plot: play a policy through a suite")
        with plots.style():
            if kind == "scores":
                env = self.settings["cases"][0]["env"]
                return plots.scores(scores, self.bound_score, suite_title(self.settings), env)
            return (plots.cost if kind == "cost" else plots.cost_over_time)(rows)

    @property
    def plot_kinds(self) -> list[str]:
        """The kinds of `plot` that these results have something for."""
        rows, scores = self._shown()
        return [kind for kind in PLOTS if (scores if kind == "scores" else rows)]

    def _shown(self) -> tuple[list[Row], list[Score]]:
        """The rows and scores, without those figures of stalled episodes that older runs stored."""
        settings, rows = self.settings, []
        stalled = {
            (row["env"], row["workload"], row["policy"])
            for row in (*self.rows, *self.reference_rows)
            if row["unserved_requests"]
        }
        for row in self.rows:
            if (row["env"], row["workload"], settings.get("reference")) in stalled:
                row = {**row, "vs_reference": None, "vs_reference_ci95": None}
            rows.append(without_cost(row) if row["unserved_requests"] else row)
        unscored = {policy for _, _, policy in stalled}
        if self.scores and settings["suite"]["reference"] in unscored:
            return rows, []
        return rows, [each for each in self.scores if each["policy"] not in unscored]

    def _tables(self, cases: bool) -> list[Table]:
        settings, (rows, scores) = self.settings, self._shown()
        if not scores:
            return case_tables(rows, settings)
        summary = score_table(scores, self.bound_score, settings)
        own_reference = settings.get("reference") not in (None, settings["suite"]["reference"])
        if cases or own_reference or len(scores) < len(settings["policies"]):
            return [*case_tables(rows, settings), summary]
        return [summary]

    def to_json(self) -> str:
        """Everything, in the form that `load_results` reads from a file.

        Returns:
            One JSON object, with a line for each row.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> json.loads(results.to_json())["rows"] == results.rows
            True
        """
        members = []
        for name, value in {"format_version": FORMAT, **vars(self)}.items():
            text = json.dumps(value)
            if isinstance(value, list) and value:
                text = "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
            members.append(f'  "{name}": {text}')
        return "{\n" + ",\n".join(members) + "\n}"

    def to_csv(self) -> str:
        """The rows with their settings, without the lists of episodes and of cost over time.

        Returns:
            A header and a line for each row. Intervals are split into `_low` and `_high`.

        Example:
            >>> import whenv
            >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
            >>> results.to_csv().split(",")[:3]
            ['env', 'workload', 'policy']
        """
        lines = [self._flat(row) for row in self.rows]
        text = io.StringIO()
        names = dict.fromkeys(name for line in lines for name in line)  # They differ between kinds.
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([names] if lines else [])
        writer.writerows([_inert(line.get(name)) for name in names] for line in lines)
        return text.getvalue()

    def _flat(self, row: Row) -> dict[str, Any]:
        line: dict[str, Any] = {}
        for name, value in row.items():
            if name.endswith("ci95"):
                ends = value if isinstance(value, list) else (None, None)
                line[f"{name}_low"], line[f"{name}_high"] = ends
            elif not isinstance(value, list | dict):
                line[name] = value
        cases = {(case["env"], case["workload"]): case for case in self.settings["cases"]}
        case = cases[row["env"], row["workload"]]
        line["width"], line["height"] = case["size"]
        line |= {name: case[name] for name in case if name not in (*line, "size", "part")}
        line |= {name: self.settings[name] for name in ("seed", "seeds")}
        if "runs" in self.settings:
            line["runs"] = len(runs_of(row))
        if "reference" in self.settings:
            line["reference"] = self.settings["reference"]
        if suite := self.settings.get("suite"):
            line |= {"suite": suite["name"], "suite_sha256": suite["sha256"]}
        return line | {"whenv_version": self.whenv_version, "format_version": FORMAT}


def _inert(value: object) -> object:
    """A spreadsheet would run a name such as `=A1` as a formula, but not after an apostrophe."""
    risky = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value
