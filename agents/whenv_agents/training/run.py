"""`whenv_agents.train`: rounds of learning, with checkpoints and reports between them."""

import contextlib
import math
import os
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

import torch
from rich import progress
from rich.console import Console
from stable_baselines3.common.logger import Logger

from whenv.benchmark.pool import Perform
from whenv.benchmark.workers import check_workers, workers
from whenv.core.errors import WhenvError, checked_path
from whenv.core.files import locked
from whenv.core.registry import family_of, load
from whenv.envs.arguments import EnvArguments, chosen
from whenv.policies.specs import BuiltIn
from whenv.workloads.specs import WorkloadSpec
from whenv_agents import checkpoints
from whenv_agents.checkpoints import Checkpoint, Weights
from whenv_agents.kinds import Method
from whenv_agents.learner import Learner, Setup
from whenv_agents.training import report
from whenv_agents.training.budget import Budget
from whenv_agents.training.events import EventFile
from whenv_agents.training.plan import Plan
from whenv_agents.training.record import check_record
from whenv_agents.training.start import default_note, starting_point

_REPORTS = 12  # In a run, unless they would take over a tenth of its time.
_SAVE_SECONDS = 5


def train(
    out: str | os.PathLike[str],
    envs: str | Sequence[str] | None = None,
    workloads: WorkloadSpec | Sequence[WorkloadSpec] | None = None,
    *,
    method: str | None = None,
    minutes: float | None = None,
    steps: int | None = None,
    seed: int | None = None,
    vary: bool | None = None,
    start_from: str | os.PathLike[str] | None = None,
    resume: bool = False,
    jobs: int = 1,
    cluster: str | None = None,
    log_options: dict[str, Any] | None = None,
    quiet: bool = False,
    requests: int | None = None,
    **arguments: Unpack[EnvArguments],
) -> dict[str, float]:
    """Train an agent into the folder `out`, which then works wherever a policy does.

    Args:
        out: For the checkpoint, the TensorBoard logs and the learning curve.
        envs: An id or a short name, or a list of them. AtticSwap by default.
        workloads: What an env's `workload` takes, or a list of those. Zipf by default.
        method: `"evolution"`, `"ppo"` or `"forecaster"`. By default that of the agent that is
            resumed or started from, and else `"forecaster"` on chains and `"ppo"` elsewhere.
        minutes: The time to train for; 2 if `steps` is left out too.
        steps: The steps to train for. Unlike `minutes`, this gives the same agent every time.
        seed: Fixes the first weights and all that is drawn. 0 by default.
        vary: Whether to add synthetic demand of many kinds, on floors of many sizes.
        start_from: A trained agent's folder, or `"agent"`, whose weights to start from.
        resume: Whether to carry on with the run in `out`, whose settings fill those left out.
            A budget is then further training. With none, the run uses up what it had left.
        jobs: How many processes play the episodes of `"evolution"`, except on chains. It does not
            change the agent that `steps` gives.
        cluster: The address of a Dask scheduler, in place of `jobs`.
        log_options: For `whenv.read_log`.
        quiet: Whether to keep progress off standard error.
        requests: The length of an episode; by default 12 a box, from 2,000 to 40,000.
        **arguments: The env's: see `whenv.EnvArguments`.

    Returns:
        The cost of the agent and of the baselines over that of the env's reference policy, on
        requests that it did not train on. Of a log, those are the last 30%.

    Example:
        >>> ratios = train("small", method="evolution", size=(5, 5), steps=1000, quiet=True)
        >>> ratios["agent"] < ratios["block-lru"]
        True
    """
    started, folder = time.monotonic(), checked_path(out)
    found = _index_in(folder)
    training, way, (_, arrays, record) = starting_point(folder, envs, method, resume, start_from)
    check_workers(jobs, cluster)
    if (jobs > 1 or cluster is not None) and not way.parallel:
        raise WhenvError(
            f"on {training.env} the method {way.name!r} trains in one process: "
            "leave out --jobs and --cluster"
        )
    given: dict[str, object] = {"envs": envs, "workloads": workloads, "seed": seed, "vary": vary}
    given |= {"log_options": log_options or None, "requests": requests, **chosen(arguments)}
    if resume:
        check_record(folder, record, family_of(training.env))
    budget = Budget(**record.get("budget", {}))
    budget.extend(minutes, steps)
    if budget.used == 1:
        raise WhenvError(f"the run in {folder} is finished: give --minutes or --steps to add more")
    plan = Plan(training, given, record.get("settings"))
    digests = plan.digests()
    if changed := [
        part for part, then in record.get("sha256", {}).items() if digests.get(part) != then
    ]:
        raise WhenvError(
            f"{changed[0]} has changed since the run in {folder} began: restore it, or start a new "
            "run from its weights with --start-from"
        )
    if "sha256" not in record:  # Nothing shows that the baselines were measured on this work.
        record.pop("baselines", None)
    record["sha256"] = digests
    if method is None and not arrays:
        plan.notes.append(default_note(training))
    with workers(jobs, cluster) as perform, locked(folder):
        if _index_in(folder) != found:
            raise WhenvError(f"another run has just written to {folder}: choose another folder")
        with _Run(folder, way, plan, budget, record, quiet) as run:
            return run.train(arrays, perform, started - budget.seconds)


def _index_in(folder: Path) -> bytes | None:
    index = folder / checkpoints.INDEX
    return index.read_bytes() if index.is_file() else None


class _Run(contextlib.ExitStack):
    def __init__(
        self,
        folder: Path,
        method: Method,
        plan: Plan,
        budget: Budget,
        record: dict[str, Any],
        quiet: bool,
    ) -> None:
        super().__init__()
        self._folder, self._method, self._plan, self._budget = folder, method, plan, budget
        self._record = {"curve": [], **record, "settings": plan.settings}
        self._console = Console(
            stderr=True, quiet=quiet, highlight=False, markup=False, emoji=False
        )
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}"),
            console=self._console,
            transient=True,
            refresh_per_second=2,
            disable=quiet or not self._console.is_terminal,
        )
        self._task = self._bar.add_task("starting", total=1)
        self._logger = Logger(None, [EventFile(folder / "tensorboard")])

    def train(self, arrays: Weights, perform: Perform, origin: float) -> dict[str, float]:
        """`origin` is when the run would have started, had it never been stopped."""
        budget, record, plan = self._budget, self._record, self._plan
        for note in plan.notes:
            self._console.print(note, soft_wrap=True)
        self.enter_context(self._bar)
        # Networks this small run no faster on more threads, and far slower on a busy machine.
        self.callback(torch.set_num_threads, torch.get_num_threads())
        torch.set_num_threads(1)
        seed = [plan.seed, budget.steps]
        setup = Setup(plan.training, plan.scenarios, seed, arrays, self._logger, perform)
        learner: Learner = load(self._method.learner)(setup, *self._method.options)
        if "baselines" not in record:
            names = {name: BuiltIn(name) for name in plan.training.baselines}
            record["reference"], ratios = report.ratios(plan, names)
            record["baselines"] = {name: each for name, each in ratios.items() if each < math.inf}
        if not record["curve"]:
            self._report(learner)
        saved = quiet_until = time.monotonic()
        reported = budget.used
        while True:
            budget.steps += learner.learn(1 - budget.used)
            budget.seconds = (now := time.monotonic()) - origin
            self._logger.dump(budget.steps)
            self._bar.update(self._task, completed=budget.used)
            if budget.used == 1:
                ratio = self._report(learner)
                return {"agent": ratio, **record["baselines"], record["reference"]: 1.0}
            if now > quiet_until and budget.used > reported + min(1 / _REPORTS, reported + 0.01):
                self._report(learner)
                reported, quiet_until = budget.used, now + 10 * (time.monotonic() - now)
            elif now > saved + _SAVE_SECONDS:
                self._save(learner)
                saved = now

    def _report(self, learner: Learner) -> float:
        record, steps = self._record, self._budget.steps
        agent = self._method.factory(learner.weights)
        ratio = report.ratios(self._plan, {"agent": agent})[1]["agent"]
        if math.isinf(ratio):
            self._save(learner)
            self._console.print(f"the agent stalls after {steps:,} steps, and so has no cost")
            return ratio
        record["curve"].append([steps, round(ratio, 4)])
        self._save(learner)
        self._logger.record(f"report/vs_{record['reference'].replace('-', '_')}", ratio)
        self._logger.dump(steps)
        report.draw_curve(self._folder, record)
        status = f"{ratio:.3f} of {record['reference']}'s cost after {steps:,} steps"
        self._bar.update(self._task, description=status)
        if self._bar.disable:
            self._console.print(f"{self._budget.used:4.0%}  {status}")
        return ratio

    def _save(self, learner: Learner) -> None:
        record = self._record | {"budget": asdict(self._budget)}
        version = self._method.format.version
        checkpoints.save(self._folder, Checkpoint(version, dict(learner.weights), record))
