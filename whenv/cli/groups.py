"""Declaring a group of options once, for several typer commands."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Result = TypeVar("Result")


def option_group(
    command: Callable[..., Result],
    parameter: str,
    options: Mapping[str, Any],
    gather: Callable[[dict[str, Any]], object],
) -> Callable[..., Result]:
    """The command, with `options` in place of its keyword parameter of the name `parameter`.

    `options` has each one's annotation. The parameter gets what `gather` makes of those that the
    user set.
    """
    signature = inspect.signature(command, eval_str=True)
    parameters = [each for each in signature.parameters.values() if each.name != parameter] + [
        inspect.Parameter(
            f"{parameter}_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint
        )
        for name, hint in options.items()
    ]

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> Result:
        values = {name: kwargs.pop(f"{parameter}_{name}", None) for name in options}
        given = {name: value for name, value in values.items() if value is not None}
        return command(*args, **kwargs, **{parameter: gather(given)})

    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper
