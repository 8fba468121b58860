"""`whenv bench`: compare policies."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from whenv.benchmark import run
from whenv.benchmark.suites import all_suites, find_suite
from whenv.cli import options, output
from whenv.cli.env_options import checked_for, flag_of, with_env_options
from whenv.cli.log_options import with_log_options
from whenv.core.errors import WhenvError
from whenv.core.registry import DEFAULT_IDS
from whenv.envs.arguments import chosen
from whenv.logs.options import flag
from whenv.policies.specs import split_label

_PARALLEL = "In parallel"


def _number(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


@with_log_options
@with_env_options
def bench(
    suite: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"Score the policies on fixed work, as a paper would: {', '.join(all_suites())}.",
        ),
    ] = None,
    envs: Annotated[
        list[str] | None, options.repeated("--env", options.ENV_HELP, "the four chain ids")
    ] = None,
    workloads: Annotated[
        list[str] | None, options.repeated("--workload", options.WORKLOAD_HELP, "the env's own")
    ] = None,
    policies: Annotated[
        list[str] | None, options.repeated("--policy", options.POLICY_HELP, "all built-in ones")
    ] = None,
    requests: Annotated[
        int | None, _number("Requests in an episode; 1,000, or a whole order log, if left out.")
    ] = None,
    seeds: Annotated[
        int | None, _number(f"Episodes for each row; {run.DEFAULT_SEEDS} if left out.")
    ] = None,
    seed: Annotated[int | None, _number("The first episode's seed; 0 if left out.")] = None,
    reference: Annotated[
        str | None,
        output.option("--reference", "Add paired ratios to this label or policy.", "POLICY"),
    ] = None,
    form: output.Format = None,
    as_json: output.Json = False,
    cases: output.Cases = False,
    out: Annotated[
        Path | None,
        output.option("--out", "Save the results and plots. The same command resumes.", "DIR"),
    ] = None,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Processes that play.", rich_help_panel=_PARALLEL)
    ] = 1,
    cluster: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Play on this Dask scheduler's workers.",
            rich_help_panel=_PARALLEL,
        ),
    ] = None,
    *,
    arguments: dict[str, Any],
    log_options: dict[str, Any],
) -> None:
    """Compare policies on the same requests, beside a reference and a lower bound.

    Each kind of env has its own reference, such as block-lru. For example:

      whenv bench --suite standard --policy frequency --out results/first
      whenv bench --env WarehouseSlide --workload orders.csv
      whenv bench --env Fleet --robots 16

    Policies under one label are pooled, as training runs of one method:

      whenv bench --policy mine=runs/1 --policy mine=runs/2
    """
    form = output.checked_format(form, as_json)
    arguments = chosen({"requests": requests, **arguments})
    if suite is not None:
        fixed = {"workload": workloads or None, "seeds": seeds, "seed": seed}
        given = [f"--{name}" for name, value in fixed.items() if value is not None]
        find_suite(suite, [*given, *map(flag_of, arguments), *map(flag, log_options)])
    checked_for(envs or DEFAULT_IDS, arguments)
    loaded: list[Any] = [
        options.load_workload((envs or DEFAULT_IDS)[0], spec, log_options)
        for spec in dict.fromkeys(workloads or [])
    ]
    runs: dict[str, list[str]] = {}
    for label, spec in map(split_label, policies or []):
        runs.setdefault(label, []).append(spec)
    labelled = (
        reference is not None and reference not in runs and split_label(reference)[0] != reference
    )
    with contextlib.redirect_stdout(sys.stderr):  # What a policy prints must not spoil the JSON.
        results = run.bench(
            envs or None,
            loaded or None,
            runs or None,
            seeds=seeds,
            seed=seed,
            out=out,
            jobs=jobs,
            cluster=cluster,
            suite=suite,
            reference=dict([split_label(str(reference))]) if labelled else reference,
            **arguments,
        )
    output.print_results(results, form, cases)
    if out is not None:
        options.notes.print(f"the results are in {out}")
    if results.failures:
        lost = dict.fromkeys(each["policy"] or "the lower bound" for each in results.failures)
        raise WhenvError(f"results are missing for {', '.join(lost)}: the causes are given above")
    if not results.rows:
        raise WhenvError("no policy suits this floor: choose another with --policy")
