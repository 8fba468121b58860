"""The options that the commands share, and the env arguments that they stand for."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import typer
from rich.console import Console

from whenv.chains.settings import FLEET_ARGUMENTS
from whenv.core.errors import WhenvError
from whenv.core.registry import ALL_IDS, FLEET_IDS, full_id, short_name
from whenv.logs.retail import RETAIL
from whenv.workloads import Replay, Workload
from whenv.workloads.replay import reading_notes
from whenv.workloads.specs import NAMED, as_workload

notes = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
"""For progress and notes, which stay out of standard output."""

ENV_HELP = "An env id or its short name, such as AtticSwap, WarehouseSlideMoves or Fleet."
WORKLOAD_HELP = f"One of {', '.join(NAMED)}, {RETAIL} (a download), or the path of an order log."
POLICY_HELP = (
    "A built-in name such as block-lru, a trained agent's path, or module:factory. "
    "LABEL=NAME shows it under that label."
)

Size = Annotated[str | None, typer.Option(metavar="WxH", help="The floor's size, such as 16x15.")]
FloorMap = Annotated[
    str | None, typer.Option("--floor", metavar="FILE", help="A floor map, in place of --size.")
]
Boxes = Annotated[
    int | None, typer.Option(metavar="N", help="Boxes on the floor; 90% of the slots if left out.")
]
Requests = Annotated[int | None, typer.Option(metavar="N", help="Requests in an episode.")]
Lookahead = Annotated[int, typer.Option(metavar="N", help="Later requests that policies can see.")]


def _of_a_fleet(text: str) -> Any:
    return typer.Option(metavar="N", help=text, rich_help_panel="With --env Fleet")


Robots = Annotated[int | None, _of_a_fleet("Robots on the floor; 8 if left out.")]
Window = Annotated[
    int | None, _of_a_fleet("Requests that can be open; 4 a robot, and 32 at least, if left out.")
]
Turn = Annotated[int | None, _of_a_fleet("Ticks to turn; 1 if left out.")]
Lift = Annotated[int | None, _of_a_fleet("Ticks to lift a box or put it down; 3 if left out.")]
Pick = Annotated[int | None, _of_a_fleet("Ticks to serve a request; 5 if left out.")]


def repeated(flag: str, text: str, otherwise: str) -> Any:
    """An option that may be given many times."""
    return typer.Option(flag, metavar="NAME", help=f"{text} Repeats; {otherwise} if left out.")


def env_arguments(
    size: str | None,
    floor: str | None,
    boxes: int | None,
    requests: int | None,
    lookahead: int | None,
    *fleet: int | None,
) -> dict[str, Any]:
    """The arguments for `gym.make`, without those that the user left out.

    `fleet` is nothing, or robots, window, turn, lift and pick.
    """
    given = {
        "size": None if size is None else _parse_size(size),
        "floor": floor,
        "boxes": boxes,
        "requests": requests,
        "lookahead": lookahead,
        **dict(zip(FLEET_ARGUMENTS, fleet, strict=bool(fleet))),
    }
    return {name: value for name, value in given.items() if value is not None}


def check_flags(envs: Iterable[str], arguments: dict[str, Any]) -> None:
    """Refuse a fleet's flags on the other ids, and theirs on a fleet, before a log is read."""
    for env in (full_id(name, ALL_IDS) for name in envs):
        if env in FLEET_IDS:
            if arguments.get("lookahead"):
                raise WhenvError("a fleet has no --lookahead: give --window in its place")
        elif flags := [f"--{name}" for name in FLEET_ARGUMENTS if name in arguments]:
            raise WhenvError(
                f"only a fleet takes {' and '.join(flags)}, and {short_name(env)} has no robots: "
                "leave that out, or give --env Fleet and no other env"
            )


def load_workload(spec: str, log_options: dict[str, Any]) -> Workload:
    """The workload for `--workload`. What was assumed in reading a log is passed on to the user."""
    workload = as_workload(spec, **log_options)
    if isinstance(workload, Replay):
        for note in reading_notes(workload.log):
            notes.print(note)
    return workload


def _parse_size(size: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[x×X]\s*(\d{1,9})\s*", size)):
        raise WhenvError(f"--size {size!r} is not a size: give WxH, such as 16x15")
    return int(match[1]), int(match[2])
