"""The options that say how to read an order log, for every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any, TypeVar

import typer

from whenv.core.errors import WhenvError
from whenv.logs.options import Options, flag

Result = TypeVar("Result")


def with_log_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a typer command the reading options in place of its `log_options` parameter.

    The command gets those that the user set as a dict, for `read_log(path, **log_options)`.
    """
    signature = inspect.signature(command, eval_str=True)
    own = [each for each in signature.parameters.values() if each.name != "log_options"]
    parameters = [*own, *map(_parameter, fields(Options))]

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> Result:
        values = {each.name: kwargs.pop(f"log_{each.name}", None) for each in fields(Options)}
        given = {name: value for name, value in values.items() if value is not None}
        if conditions := given.pop("where", None):
            given["where"] = _parse_conditions(conditions)
        return command(*args, **kwargs, log_options=given)

    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _parse_conditions(conditions: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise WhenvError(f"--where {condition!r} has no value: give it as COLUMN=VALUE")
        where.setdefault(column.strip(), []).append(value)
    return where


def _parameter(option: Field[Any]) -> inspect.Parameter:
    kind: Any = {"header_row": int, "where": list[str]}.get(option.name, str)
    info = typer.Option(
        flag(option.name), rich_help_panel="Reading an order log", **option.metadata
    )
    return inspect.Parameter(
        f"log_{option.name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, info],
    )
