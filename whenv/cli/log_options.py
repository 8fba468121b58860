"""The options that say how to read an order log, for every command that takes one."""

from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any

import typer

from whenv.cli.groups import Result, option_group
from whenv.core.errors import WhenvError
from whenv.logs.flow.options import FLOW_ONLY, FlowOptions
from whenv.logs.options import flag

_CONDITIONS = ("where", "arrivals", "departures")


def with_log_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a typer command the reading options in place of its `log_options` parameter.

    The command gets those that the user set as a dict, for `read_log` or `read_flow`.
    """
    options = {each.name: _option(each) for each in fields(FlowOptions)}
    return option_group(command, "log_options", options, _log_options)


def _log_options(given: dict[str, Any]) -> dict[str, Any]:
    for name in _CONDITIONS:
        if conditions := given.pop(name, None):
            given[name] = _parse_conditions(name, conditions)
    return given


def _parse_conditions(name: str, conditions: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise WhenvError(f"{flag(name)} {condition!r} has no value: give it as COLUMN=VALUE")
        where.setdefault(column.strip(), []).append(value)
    return where


def _option(option: Field[Any]) -> Any:
    kinds: dict[str, Any] = {"header_row": int, "per_box": float}
    kind: Any = list[str] if option.name in _CONDITIONS else kinds.get(option.name, str)
    panel = "Reading goods in and out" if option.name in FLOW_ONLY else "Reading an order log"
    info = typer.Option(flag(option.name), rich_help_panel=panel, **option.metadata)
    return Annotated[kind | None, info]
