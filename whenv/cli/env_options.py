"""The options that stand for an env's arguments, for every command that makes an env."""

import ast
import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, get_args, get_type_hints

import typer

from whenv.cli.groups import Result, option_group
from whenv.core.errors import WhenvError
from whenv.core.registry import family_of, full_id, ids_of, short_name
from whenv.envs.arguments import EnvArguments, Flag, chosen, family_that_takes, for_env

_PANEL = "The env"
_OWN_FLAGS = ("workload", "requests")  # Each command has these, with defaults of its own.
_FLAGS = {
    name: (get_args(hint)[0], hint.__metadata__[0])
    for name, hint in get_type_hints(EnvArguments, include_extras=True).items()
    if hasattr(hint, "__metadata__")
}


def with_env_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a typer command the env's options in place of its parameter `arguments`.

    The command gets those that the user set as a dict, for `gym.make(id, **arguments)`.
    """
    options = {name: _option(name, hint, flag) for name, (hint, flag) in _FLAGS.items()}
    text = "Any other argument of the env, such as access=[(3,0),(9,0)]. Repeats."
    options["set"] = Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help=text, rich_help_panel=_PANEL),
    ]
    return option_group(command, "arguments", options, _arguments)


def checked_for(envs: Iterable[str], arguments: dict[str, Any]) -> None:
    """Refuse another kind's arguments, in the words of the command line, before a log is read."""
    for env in map(full_id, envs):
        kind = family_of(env).settings
        refused = [name for name in for_env(env, arguments) if name not in kind.defaults]
        if refused and (name := refused[0]) in kind.instead:
            raise WhenvError(
                f"{family_of(env).name} has no {flag_of(name)}: "
                f"give {flag_of(kind.instead[name])} in its place"
            )
        if refused and (other := family_that_takes(name)):
            flags = [flag_of(each) for each in refused if each in other.settings.defaults]
            raise WhenvError(
                f"only {other.name} takes {' and '.join(flags)}, and {short_name(env)} has no "
                f"{name}: leave that out, or give --env {short_name(ids_of(other)[0])} and no "
                "other env"
            )


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}" if name in (*_FLAGS, *_OWN_FLAGS) else f"--set {name}"


def _option(name: str, hint: Any, flag: Flag) -> Any:
    kind: Any = next((each for each in (int, float) if each in get_args(hint)), str)
    option = typer.Option(
        f"--{name.replace('_', '-')}", metavar=flag.metavar, help=flag.help, rich_help_panel=_PANEL
    )
    return Annotated[kind | None, option]


def _arguments(given: dict[str, Any]) -> dict[str, Any]:
    for setting in given.pop("set", ()):
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not name:
            raise WhenvError(f"--set {setting!r} is no argument: give it as NAME=VALUE")
        if (name := name.replace("-", "_")) in given:
            raise WhenvError(f"{name} is given twice: leave out --set {setting}")
        if name in _OWN_FLAGS:
            raise WhenvError(f"--set does not take {name}: give --{name} {text}")
        given[name] = _value(text)
    if isinstance(given.get("size"), str):
        given["size"] = _size(given["size"])
    return chosen(given)


def _value(text: str) -> Any:
    """A number, list or tuple as Python writes it. Anything else is text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return text


def _size(size: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[x×X]\s*(\d{1,9})\s*", size)):
        raise WhenvError(f"--size {size!r} is not a size: give WxH, such as 16x15")
    return int(match[1]), int(match[2])
