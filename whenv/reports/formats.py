"""Tables as plain text, Markdown, LaTeX and HTML. In each, a name stays text whatever it holds."""

import html
import io
import re
from collections.abc import Iterable

from whenv.core.errors import printable
from whenv.reports.measures import Table

_NARROWEST_NAMES, _USUAL_NAMES = 14, 22

_LATEX = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # After a row's end these would be its arguments.
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "µ": r"$\mu$",
}


def as_text(tables: list[Table], width: int) -> str:
    """The same on a terminal and in a pipe. Names fold, and figures are never cut."""
    import rich.console  # Too slow to load with the package.
    import rich.table

    text = io.StringIO()
    console = rich.console.Console(
        file=text, color_system=None, force_jupyter=False, markup=False, emoji=False
    )
    for table in tables:
        (first, _), *figures = table.columns.items()
        if _room(figures) + _USUAL_NAMES > width:  # Headings such as AtticSwap get two lines.
            figures = [
                (re.sub(r"^([A-Z][a-z]+)(?=[A-Z])", "\\1\n", name), cells)
                for name, cells in figures
            ]
        console.width = max(width, _room(figures) + _NARROWEST_NAMES)
        grid = rich.table.Table(box=None, pad_edge=False)
        grid.add_column(first, overflow="fold")
        for name, _ in figures:
            grid.add_column(name, justify="right", no_wrap=True)
        for line in table.lines:
            grid.add_row(*map(printable, line))
        caption = (
            table.caption
            if len(table.caption) <= console.width
            else f"{table.title}:\n{table.facts}"
        )
        console.print(caption, grid, "", *[table.note, ""] * bool(table.note), sep="\n")
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).rstrip()


def as_markdown(tables: list[Table]) -> str:
    parts = []
    for table in tables:
        head, *body = (
            f"| {' | '.join(map(_markdown, line))} |" for line in (table.columns, *table.lines)
        )
        rule = "|---|" + "--:|" * (len(table.columns) - 1)
        parts += [_markdown(table.caption), "\n".join([head, rule, *body]), _markdown(table.note)]
    return "\n\n".join(filter(None, parts))


def as_latex(tables: list[Table]) -> str:
    lines = [r"% Needs \usepackage{booktabs}"]
    for table in tables:
        head, *body = (
            f"    {' & '.join(map(_latex, line))} \\\\" for line in (table.columns, *table.lines)
        )
        size = "footnotesize" if len(table.columns) < 7 else "scriptsize"
        lines += [
            r"\begin{table}[htbp]",
            rf"  \centering\{size}\setlength{{\tabcolsep}}{{3pt}}",
            r"  \setlength{\belowcaptionskip}{4pt}",
            rf"  \caption{{{_latex(f'{table.caption}. {table.note}')}}}",
            rf"  \begin{{tabular}}{{l{'r' * (len(table.columns) - 1)}}}",
            r"    \toprule",
            head,
            r"    \midrule",
            *body,
            r"    \bottomrule",
            r"  \end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines)


def as_html(tables: list[Table], notes: Iterable[str]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        shown = (
            f'<{tag} style="padding: 0.3em 0.6em; text-align: {"right" if place else "left"}">'
            f"{_html(cell)}</{tag}>"
            for place, cell in enumerate(cells)
        )
        return f"<tr>{''.join(shown)}</tr>"

    parts = []
    for table in tables:
        parts += [
            f"<p><b>{_html(table.title)}</b>: {_html(table.facts)}</p>",
            f'<table style="margin-left: 0"><thead>{line("th", table.columns)}</thead><tbody>',
            *(line("td", cells) for cells in table.lines),
            "</tbody></table>",
            *[f"<p><small>{_html(table.note)}</small></p>"] * bool(table.note),
        ]
    parts += [f"<p><small>{_html(note)}</small></p>" for note in notes]
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _room(columns: list[tuple[str, list[str]]]) -> int:
    return sum(2 + max(map(len, [*name.split("\n"), *cells])) for name, cells in columns)


def _markdown(text: str) -> str:
    """A colon before a word could start a link or an emoji."""
    text = re.sub(r"[\\`*_\[\]|~$#@]|:(?=\S)|(?<=www)\.", r"\\\g<0>", _tidy(text))
    return html.escape(text, quote=False)


def _latex(text: str) -> str:
    escaped = "".join(_LATEX.get(mark, mark) for mark in _tidy(text))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # Pairs of these would be joined.


def _html(text: str) -> str:
    """Notebooks look for formulas in HTML, but not across elements."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(_tidy(text)))


def _tidy(text: str) -> str:
    """Without the spaces that line figures up in plain text."""
    return re.sub("± +", "± ", printable(text)).strip()
