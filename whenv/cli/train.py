"""`whenv train`: train an agent."""

import importlib
from pathlib import Path
from typing import Annotated, Any

import typer

from whenv.cli import options
from whenv.cli.env_options import with_env_options
from whenv.cli.log_options import with_log_options
from whenv.core.errors import checked_path
from whenv.envs.arguments import chosen
from whenv.policies.specs import AGENT_INDEX


@with_log_options
@with_env_options
def train(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the agent, its logs and its learning curve.")
    ],
    envs: Annotated[
        list[str] | None, options.repeated("--env", options.ENV_HELP, "AtticSwap")
    ] = None,
    workloads: Annotated[
        list[str] | None, options.repeated("--workload", options.WORKLOAD_HELP, "zipf")
    ] = None,
    requests: options.Requests = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="evolution (the strongest), ppo or forecaster. "
            "If left out, forecaster where the env has it, and else ppo.",
        ),
    ] = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="M", help="Time to train for; 2 without --steps.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Steps to train for, which is repeatable.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Fixes all that is drawn; 0 if left out.")
    ] = None,
    vary: Annotated[
        bool, typer.Option("--vary", help="Add many kinds of demand, on floors of many sizes.")
    ] = False,
    start_from: Annotated[
        str | None,
        typer.Option(metavar="AGENT", help="Start from a trained agent's folder, agent or ppo."),
    ] = None,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Carry on with the run in --out. A budget adds to it."),
    ] = False,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Processes that play evolution's episodes.")
    ] = 1,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play them on this Dask scheduler.")
    ] = None,
    *,
    arguments: dict[str, Any],
    log_options: dict[str, Any],
) -> None:
    """Train an agent. Then --policy DIR plays it.

    On an order log it trains on the first 70% and reports on the rest.
    """
    agents = importlib.import_module("whenv_agents")
    try:
        ratios = agents.train(
            out,
            envs,
            workloads,
            method=method,
            minutes=minutes,
            steps=steps,
            seed=seed,
            vary=vary or None,
            start_from=start_from,
            resume=resume,
            jobs=jobs,
            cluster=cluster,
            log_options=log_options,
            **chosen({"requests": requests, **arguments}),
        )
    except KeyboardInterrupt:
        saved = (checked_path(out) / AGENT_INDEX).exists()
        way_on = f"--resume carries on from {out}" if saved else "no checkpoint was written yet"
        options.notes.print(f"stopped: {way_on}")
        raise typer.Exit(130) from None
    shown = ", ".join(f"{name} {ratio:.3f}" for name, ratio in ratios.items())
    options.notes.print(f"relative cost on requests not trained on: {shown}")
    options.notes.print(f"bench, watch and play take it as --policy {out}")
