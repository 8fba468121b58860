"""`whenv watch`: policies side by side, in a window or in a file."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from whenv.cli import lineup as shared
from whenv.cli import options
from whenv.cli.env_options import with_env_options
from whenv.cli.lineup import labelled, lineup_for, print_score
from whenv.cli.log_options import with_log_options
from whenv.core.errors import WhenvError, checked_path, whole_number
from whenv.core.limits import MAX_REQUESTS
from whenv.core.registry import DEFAULT_ENV
from whenv.envs.arguments import chosen
from whenv.playback.lineup import (
    Lineup,
    check_skip,
    checked_speed,
    skip_ahead,
)
from whenv.playback.race import Race
from whenv.playback.video import film
from whenv.render.scene import FASTEST, SLOWEST, Look

_VIDEOS = (".mp4", ".gif")
_IN_A_WINDOW = 1000
_PICTURE = "What you see"

Requests = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help=f"Requests in the episode. If left out, {_IN_A_WINDOW:,} after those skipped; "
        "in a video 30, or 5 for each robot, or a day of a log that is played on the clock.",
    ),
]
Skip = Annotated[
    int,
    typer.Option(
        metavar="N",
        help="Play the first N requests unseen. They count in the cost.",
        rich_help_panel=_PICTURE,
    ),
]
Speed = Annotated[
    float | None,
    typer.Option(
        metavar="X",
        help=f"The pace of the motion, from {SLOWEST:g} to {FASTEST:g}. "
        "If left out it is 1, but a long video is sped up.",
        rich_help_panel=_PICTURE,
    ),
]
Overlay = Annotated[
    bool,
    typer.Option(
        "--overlay",
        help="Draw the env's overlay, such as Block-LRU's containers.",
        rich_help_panel=_PICTURE,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Open no window: write a .mp4 or .gif of the episode, or a .png of its end.",
        rich_help_panel=_PICTURE,
    ),
]


@with_log_options
@with_env_options
def watch(
    env: Annotated[str, typer.Option(metavar="ID", help=options.ENV_HELP)] = DEFAULT_ENV,
    policies: shared.Policies = None,
    workload: shared.WorkloadName = None,
    requests: Requests = None,
    seed: shared.Seed = 0,
    skip: Skip = 0,
    speed: Speed = None,
    overlay: Overlay = False,
    out: Out = None,
    *,
    arguments: dict[str, Any],
    log_options: dict[str, Any],
) -> None:
    """Watch policies at work, side by side on the same requests.

    Two policies: whenv watch --policy block-lru --policy frequency
    Robots, in a video: whenv watch --env Fleet --robots 16 --out fleet.mp4

    Keys: Space pauses, → steps, + and - set the speed, O is the overlay, Q quits.
    """
    look = Look(1 if speed is None else checked_speed(speed), overlay)
    video = out is not None and out.suffix.lower() in _VIDEOS
    skip = whole_number("--skip", skip, 0, MAX_REQUESTS)
    if out is None:
        _need_display()
    else:
        out = _checked_out(out)
    arguments = chosen({"requests": requests, **arguments})
    lineup = lineup_for(env, workload, seed, arguments, log_options)
    if requests is None:
        lineup.end_after(skip + (lineup.in_a_video if video else _IN_A_WINDOW))
    players = lineup.players(labelled(policies))
    total = players[0].now.total
    check_skip(players, skip)
    if video and speed is None and (fitting := lineup.fitting_speed(players, skip)) > 1:
        look.speed = fitting
        options.notes.print(f"recording at speed {look.speed:.3g}; --speed sets another")

    skip_ahead(players, skip if out is None or video else total)
    if out is None:
        _show(lineup, lineup.race(players), look)
    else:
        film(out, lineup, players, look)
        options.notes.print(f"wrote {out}")
    print_score(players)


def _checked_out(out: Path) -> Path:
    out = checked_path(out)
    if out.suffix.lower() not in (*_VIDEOS, ".png"):
        raise WhenvError(f"--out {str(out)!r} has no known format: end it in .mp4, .gif or .png")
    if out.is_dir():
        raise WhenvError(f"--out {str(out)!r} is a folder: name a file")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WhenvError(
            f"cannot make the folder {out.parent} ({error.strerror}): choose another for --out"
        ) from None
    return out


# pygame is loaded from here on only, so that the other commands start without it.


def _need_display() -> None:
    from whenv.render.window import NoDisplayError, start_display

    try:
        start_display()
    except NoDisplayError as error:
        raise WhenvError(f"{error}: write a video or a picture, as with --out watch.mp4") from None


def _show(lineup: Lineup, race: Race, look: Look) -> None:
    from whenv.playback.loop import watch_race
    from whenv.render.painter import Painter
    from whenv.render.window import Window, playback_hint

    hints = [playback_hint(lineup.settings)]
    painter = Painter(lineup.settings, len(race.players), lineup.workload_name, hints)
    with closing(Window(painter, look)) as window:
        watch_race(window, race)
