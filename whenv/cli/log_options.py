"""The options that say how to read an order log, for every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from whenv.logs.options import flag

Result = TypeVar("Result")

_OPTIONS: dict[str, tuple[type, str, str]] = {
    "item": (str, "COLUMN", "The column of items, by name or by number from 1."),
    "order": (str, "COLUMN", "The column of orders, or 'none'."),
    "time": (str, "COLUMN", "The column of times, two as DATE+TIME, or 'none' for file order."),
    "quantity": (str, "COLUMN", "The column of quantities, or 'none' to keep returns."),
    "station": (str, "COLUMN", "The column of stations, or 'none'."),
    "layout": (str, "NAME", "table, items (one a line) or baskets (one order a line)."),
    "header_row": (int, "ROW", "The row of column names, from 1; 0 if there is none."),
    "separator": (str, "CHAR", "One character, or comma, semicolon, tab, bar, space or none."),
    "quote": (str, "CHAR", "The character that encloses cells, or 'none'."),
    "encoding": (str, "NAME", "The text encoding, such as utf-8 or cp1250."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "date_order": (str, "ORDER", "dmy, mdy or ymd: how to read a date like 01/02/03."),
    "time_format": (str, "FORMAT", "A strptime format, for times that are not recognised."),
}


def with_log_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a typer command the reading options in place of its `log_options` parameter.

    The command gets those that the user set as a dict, for `read_log(path, **log_options)`.
    """
    signature = inspect.signature(command, eval_str=True)
    own = [each for each in signature.parameters.values() if each.name != "log_options"]
    parameters = [*own, *map(_parameter, _OPTIONS)]

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> Result:
        values = {name: kwargs.pop(f"log_{name}", None) for name in _OPTIONS}
        given = {name: value for name, value in values.items() if value is not None}
        return command(*args, **kwargs, log_options=given)

    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, text = _OPTIONS[name]
    option = typer.Option(
        flag(name), metavar=metavar, help=text, rich_help_panel="Reading an order log"
    )
    return inspect.Parameter(
        f"log_{name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )
