"""`whenv play`: answer the requests yourself, beside a policy."""

from contextlib import closing
from typing import Annotated, Any

import typer

from whenv.cli import lineup as shared
from whenv.cli import options
from whenv.cli.env_options import with_env_options
from whenv.cli.lineup import labelled, lineup_for, print_score
from whenv.cli.log_options import with_log_options
from whenv.core.errors import WhenvError
from whenv.core.registry import DEFAULT_ENV
from whenv.envs.arguments import chosen
from whenv.playback.lineup import checked_speed
from whenv.playback.race import Race
from whenv.render.scene import Look

_ENV_HELP = "An env without robots, such as AtticSwap or WarehouseSlideMoves."
_KEYS = "+ faster   - slower   O containers   Q quit"


@with_log_options
@with_env_options
def play(
    env: Annotated[str, typer.Option(metavar="ID", help=_ENV_HELP)] = DEFAULT_ENV,
    policies: shared.Policies = None,
    workload: shared.WorkloadName = None,
    requests: options.Requests = 30,
    seed: shared.Seed = 0,
    speed: Annotated[float, typer.Option(metavar="X", help="The pace of the motion.")] = 1,
    overlay: shared.Overlay = False,
    *,
    arguments: dict[str, Any],
    log_options: dict[str, Any],
) -> None:
    """Answer the requests yourself, with the mouse, and see your cost beside a policy's.

    The cells that you may click are lit. The policy plays each request after you.
    """
    # pygame is loaded only here, so that the other commands start without it.
    from whenv.playback.game import play_race
    from whenv.render.painter import Painter
    from whenv.render.window import NoDisplayError, Window, start_display

    arguments = chosen({"requests": requests, **arguments})
    lineup = lineup_for(env, workload, seed, arguments, log_options)
    person = lineup.person()
    look = Look(checked_speed(speed), overlay)
    try:
        start_display()
    except NoDisplayError as error:
        raise WhenvError(
            f"{error}: play on a desktop, or try whenv watch --out watch.mp4"
        ) from None
    race = Race([person, *lineup.players(labelled(policies))], leader=person)
    hints = [person.hint, _KEYS]
    painter = Painter(lineup.settings, len(race.players), lineup.workload_name, hints)
    with closing(Window(painter, look)) as window:
        play_race(window, race, person)
    print_score(race.players)
