"""What `watch` and `play` share: their options, their players, and the score at the end."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from whenv.benchmark.cases import default_workload
from whenv.cli.env_options import checked_for
from whenv.cli.options import (
    POLICY_HELP,
    WORKLOAD_HELP,
    load_workload,
    notes,
    repeated,
)
from whenv.core.errors import printable
from whenv.playback.lineup import Lineup
from whenv.playback.race import Player
from whenv.policies.specs import split_label

WorkloadName = Annotated[str | None, typer.Option("--workload", metavar="NAME", help=WORKLOAD_HELP)]
Policies = Annotated[list[str] | None, repeated("--policy", POLICY_HELP, "the env's reference")]
Seed = Annotated[int, typer.Option(metavar="N", help="Fixes the placement and the requests.")]
Overlay = Annotated[bool, typer.Option("--overlay", help="Draw the env's overlay.")]


def lineup_for(
    env: str, workload: str | None, seed: int, arguments: dict[str, Any], log_options: Any
) -> Lineup:
    checked_for([env], arguments)
    workload = default_workload(env) if workload is None else workload
    demand = load_workload(env, workload, log_options)
    return Lineup(env, demand, Path(workload).name, seed, arguments, notes.print)


def labelled(policies: list[str] | None) -> list[tuple[str, str]]:
    return list(map(split_label, policies or []))


def print_score(players: Sequence[Player]) -> None:
    """A line for each player that got as far as a cost."""
    for player in players:
        now, (name, offline) = player.now, player.label
        if now.stalled or now.cost_per_request is not None:
            cost = "stalled" if now.stalled else f"{now.cost_per_request:.2f} per request"
            typer.echo(
                f"{printable(name)}{' (offline)' * offline}: {cost}, "
                f"{now.served:,} of {now.total:,} served"
            )
