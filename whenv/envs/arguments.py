"""The arguments of an env, as `bench`, `watch`, `train` and the commands pass them on."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple, TypedDict

from whenv.core.errors import UnknownArgumentError, WhenvError, unknown_argument, unknown_name
from whenv.core.family import Family
from whenv.core.registry import IDS, families, family_of, ids_of
from whenv.core.settings import AnyFloor, Settings
from whenv.core.types import Cell


class Flag(NamedTuple):
    """Marks an argument that the commands take as `--name`. They take the others with `--set`."""

    help: str
    metavar: str = "N"


class EnvArguments(TypedDict, total=False):
    """The arguments that change an env's work. None leaves one at its default.

    Each kind of env takes some of them, and may take others, which its page in the manual lists.

    Example:
        >>> small: EnvArguments = {"size": (5, 5), "boxes": 20}
        >>> results = whenv.bench("AtticSwap", "zipf", "direct", requests=10, **small)
    """

    size: Annotated[tuple[int, int] | None, Flag("The floor's size, such as 16x15.", "WxH")]
    """The floor's width and height. By default the env's, or enough for a log's items."""
    access: Iterable[Cell] | int | None
    """The cells of the access points, or how many to spread along the bottom row."""
    floor: Annotated[
        AnyFloor | str | os.PathLike[str] | None, Flag("A floor map, in place of --size.", "FILE")
    ]
    """A floor, a text map or its path, in place of `size` and `access`."""
    boxes: Annotated[int | None, Flag("Boxes on the floor; 90% of the slots if left out.")]
    """How many boxes there are. By default 90% of the slots, or a log's items."""
    lookahead: Annotated[int | None, Flag("Later requests that policies can see; 0 if left out.")]
    """How many later requests policies see; by default none."""
    robots: Annotated[int | None, Flag("Robots on the floor; 8 if left out.")]
    """How many robots there are; by default 8."""
    window: Annotated[
        int | None, Flag("Requests that can be open; 4 a robot, and 32 at least, if left out.")
    ]
    """How many requests can be open at once; by default 4 a robot, and 32 at least."""
    turn: Annotated[int | None, Flag("Ticks for a robot to turn; 1 if left out.")]
    """The ticks that a robot takes to turn; by default 1."""
    lift: Annotated[
        int | None,
        Flag("Ticks to lift a box or put it down; 3 if left out. On stacks, a move's cost; 10."),
    ]
    """The ticks to lift a box or put it down; by default 3. On stacks, a move's cost; 10."""
    pick: Annotated[int | None, Flag("Ticks to serve a request; 5 if left out.")]
    """The ticks to serve a request; by default 5."""
    load: Annotated[
        float | None, Flag("Synthetic arrivals, in requests a `par` ticks; 0.8 if left out.", "X")
    ]
    """On a clock, how fast synthetic requests arrive, in requests a `par` ticks; by default 0.8."""
    period: Annotated[float | None, Flag("Ticks in which their rate swings; 2000 if left out.")]
    """The ticks in which the rate of synthetic arrivals rises and falls; by default 2,000."""
    swing: Annotated[float | None, Flag("How far their rate swings, 0 to 1; 0.8 if left out.", "X")]
    """How far that rate swings, as a share of its mean; by default 0.8."""
    tick_seconds: Annotated[float | None, Flag("Seconds in a tick; 2/3 if left out.", "X")]
    """The seconds in a tick, for a log's times and for reports; by default 2/3."""
    growth: Annotated[float | None, Flag("1.3 adds 30% more orders to a log; 1 if left out.", "X")]
    """On a clock, a log's orders are multiplied by this; by default 1."""
    levels: Annotated[int | None, Flag("Places in a slot of stacks; the floor's own if left out.")]
    """How many places a slot holds, one above the other; by default the floor's own."""
    reach: Annotated[str | None, Flag("How stacks are reached; side if left out.", "side|top")]
    """Whether stacks are reached from the "side", which is the default, or from the "top"."""
    travel: Annotated[float | None, Flag("Cost of a cell of a box's way; 1 if left out.", "X")]
    """On stacks, the cost of a cell of a box's way; by default 1."""
    fill: Annotated[float | None, Flag("Share of the places in use; 0.8 if left out.", "X")]
    """The share of the stacks' places that a synthetic workload fills; by default 0.8."""


def make_settings(family: Family, arguments: Mapping[str, Any]) -> Settings:
    """The settings for a user's arguments, together with those that the id stands for."""
    kind = family.settings
    if unknown := [name for name in arguments if name not in kind.defaults]:
        raise _not_taken(family, unknown[0])
    settings: Settings = kind.from_arguments(**arguments)
    if not isinstance(view := settings.view, str) or view not in family.views(settings):
        raise _no_such_view(family, settings)
    return settings


def settings_of_id(env_id: str, **arguments: Any) -> Settings:
    return make_settings(family_of(env_id), {**IDS[env_id].fixed, **arguments})


def chosen(arguments: Mapping[str, Any], others: Iterable[str] = ()) -> dict[str, Any]:
    """The env arguments that are not None. A name that no kind of env takes is refused.

    `others` are the names of the caller's own arguments, which a misspelt one may have meant.
    """
    for name in arguments:
        if name not in EnvArguments.__annotations__ and family_that_takes(name) is None:
            known = [each for family in families() for each in family.settings.work_arguments()]
            raise unknown_argument(name, dict.fromkeys([*others, *known]))
    return {name: value for name, value in arguments.items() if value is not None}


def for_env(env_id: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for one env: `lookahead=0` is dropped if the env has no lookahead."""
    has_lookahead = "lookahead" in family_of(env_id).settings.defaults
    return {
        name: value
        for name, value in arguments.items()
        if has_lookahead or name != "lookahead" or value != 0
    }


def family_that_takes(name: str) -> Family | None:
    return next((each for each in families() if name in each.settings.work_arguments()), None)


def all_view_names() -> list[str]:
    return list(dict.fromkeys(name for each in families() for name in each.all_views))


def _not_taken(family: Family, name: str) -> UnknownArgumentError:
    kind, start = family.settings, f"got an unexpected keyword argument {name!r}"
    if name in kind.instead:
        return UnknownArgumentError(
            f"{start}: {family.name} has `{kind.instead[name]}` in its place"
        )
    if other := family_that_takes(name):
        ids = " or ".join(ids_of(other)[:2])
        return UnknownArgumentError(
            f"{start}, which only {other.name} takes: leave it out, or use {ids}"
        )
    known = [each for each in kind.defaults if each not in kind.fixed]
    return unknown_argument(name, [*known, "render_mode"])


def _no_such_view(family: Family, settings: Settings) -> WhenvError:
    own = list(family.views(settings))
    if settings.view in all_view_names():
        others = " or ".join(map(repr, own))
        return WhenvError(f"{settings.name} has no {settings.view} view: use {others}")
    return unknown_name("view", settings.view, own)
