"""The options that say how to read an order log, for every command that takes one."""

from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any

import typer

from whenv.cli.groups import Result, option_group
from whenv.core.errors import WhenvError
from whenv.logs.options import Options, flag


def with_log_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a typer command the reading options in place of its `log_options` parameter.

    The command gets those that the user set as a dict, for `read_log(path, **log_options)`.
    """
    options = {each.name: _option(each) for each in fields(Options)}
    return option_group(command, "log_options", options, _log_options)


def _log_options(given: dict[str, Any]) -> dict[str, Any]:
    if conditions := given.pop("where", None):
        given["where"] = _parse_conditions(conditions)
    return given


def _parse_conditions(conditions: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise WhenvError(f"--where {condition!r} has no value: give it as COLUMN=VALUE")
        where.setdefault(column.strip(), []).append(value)
    return where


def _option(option: Field[Any]) -> Any:
    kind: Any = {"header_row": int, "where": list[str]}.get(option.name, str)
    info = typer.Option(
        flag(option.name), rich_help_panel="Reading an order log", **option.metadata
    )
    return Annotated[kind | None, info]
