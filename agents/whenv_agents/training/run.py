"""`whenv_agents.train`: rounds of learning, with checkpoints and reports between them."""

import contextlib
import importlib
import os
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Protocol, Unpack

from rich import progress
from rich.console import Console
from stable_baselines3.common.logger import Logger

from whenv.core.errors import WhenvError, checked_path, unknown_name
from whenv.core.files import locked
from whenv.core.types import Array
from whenv.envs.arguments import EnvArguments
from whenv.policies.specs import is_built_in
from whenv.workloads.specs import WorkloadSpec
from whenv_agents import checkpoints, methods
from whenv_agents.checkpoints import Checkpoint
from whenv_agents.methods import (
    DEFAULT_METHOD,
    FLEET_METHOD,
    FLEET_SHIPPED,
    METHODS,
    SHIPPED,
    Method,
)
from whenv_agents.training import report
from whenv_agents.training.budget import Budget
from whenv_agents.training.events import EventFile
from whenv_agents.training.plan import Plan, are_fleets

_REPORTS = 12  # In a run, unless they would take over a tenth of its time.
_SAVE_SECONDS = 5


class Learner(Protocol):
    def learn(self, left: float) -> int:
        """Play a round, with this share of the budget left. Returns its steps."""

    def arrays(self) -> dict[str, Array]:
        """A copy of its weights."""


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
            resumed or started from, and else `"forecaster"`. A fleet's is `"ppo"`.
        minutes: The time to train for; 2 if `steps` is left out too.
        steps: The steps to train for. Unlike `minutes`, this gives the same agent every time.
        seed: Fixes the first weights and all that is drawn. 0 by default.
        vary: Whether to add synthetic demand of many kinds, on floors of many sizes.
        start_from: A trained agent's folder, or `"agent"`, whose weights to start from.
        resume: Whether to carry on with the run in `out`, whose settings fill those left out.
            A budget is then further training. With none, the run uses up what it had left.
        log_options: For `whenv.read_log`.
        quiet: Whether to keep progress off standard error.
        requests: The length of an episode; by default 12 a box, from 2,000 to 40,000.
        **arguments: The env's: see `whenv.EnvArguments`.

    Returns:
        The cost of the agent and of the baselines over Block-LRU's, or on a fleet over
        `nearest`'s, on requests that it did not train on. Of a log, those are the last 30%.

    Example:
        >>> ratios = train("small", method="evolution", size=(5, 5), steps=1000, quiet=True)
        >>> ratios["agent"] < ratios["block-lru"]
        True
    """
    started, folder = time.monotonic(), checked_path(out)
    found = _index_in(folder)
    chosen, (_, arrays, record) = _starting_point(folder, envs, method, resume, start_from)
    if envs is None and chosen is FLEET_METHOD and not resume:
        envs = "Fleet"
    given = {"envs": envs, "workloads": workloads, "seed": seed, "vary": vary}
    try:
        budget = Budget(**record.get("budget", {}))
        stored = dict(record["settings"]) if resume else None
    except (KeyError, TypeError, ValueError):
        raise WhenvError(f"{folder} has no record of its training: use --start-from") from None
    budget.extend(minutes, steps)
    if budget.used == 1:
        raise WhenvError(f"the run in {folder} is finished: give --minutes or --steps to add more")
    plan = Plan(
        {**given, "log_options": log_options or None, "requests": requests, **arguments}, stored
    )
    with locked(folder):
        if _index_in(folder) != found:
            raise WhenvError(f"another run has just written to {folder}: choose another folder")
        with _Run(folder, chosen, plan, budget, record, quiet) as run:
            return run.train(arrays, started - budget.seconds)


def _index_in(folder: Path) -> bytes | None:
    index = folder / checkpoints.INDEX
    return index.read_bytes() if index.is_file() else None


def _starting_point(
    folder: Path, envs: Any, name: str | None, resume: bool, start_from: Any
) -> tuple[Method, Checkpoint]:
    fleet = envs is not None and are_fleets(envs)
    if name is not None and name not in list(METHODS):
        raise unknown_name("method", name, METHODS)
    if fleet and name not in (None, FLEET_METHOD.name):
        raise WhenvError(f"the method {name!r} only knows chains: a fleet takes --method ppo")
    if resume and start_from is not None:
        raise WhenvError("a resumed run has its own weights: leave out --start-from")
    if not resume and (folder / checkpoints.INDEX).exists():
        raise WhenvError(f"{folder} holds a trained agent: add --resume, or choose another folder")
    if not resume and start_from is None:
        method = FLEET_METHOD if fleet else METHODS[name or DEFAULT_METHOD]
        return method, Checkpoint(method.format.version, {}, {})
    known = SHIPPED | FLEET_SHIPPED if fleet else SHIPPED
    shipped = is_built_in(start_from) and start_from in known
    source = folder if resume else known[start_from] if shipped else checked_path(start_from)
    (method, checkpoint), title = methods.load(source), folder if resume else start_from
    if name not in (None, method.name):
        raise WhenvError(
            f"{title} was trained by the method {method.name!r}, "
            f"not {name!r}: leave out --method, or start afresh"
        )
    if envs is not None and fleet != (method is FLEET_METHOD):
        plays = "only knows chains" if fleet else "only plays a fleet"
        raise WhenvError(f"{title} {plays}: choose another --env, or start afresh")
    return method, checkpoint if resume else checkpoint._replace(training={})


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

    def train(self, arrays: dict[str, Array], origin: float) -> dict[str, float]:
        """`origin` is when the run would have started, had it never been stopped."""
        budget, record = self._budget, self._record
        for note in self._plan.notes:
            self._console.print(note, soft_wrap=True)
        self.enter_context(self._bar)
        module = importlib.import_module(f"whenv_agents.{self._method.name}.learner")
        learner: Learner = module.Learner(
            self._plan.scenarios, [self._plan.seed, budget.steps], arrays, self._logger
        )
        if "baselines" not in record:
            baselines = report.FLEET_BASELINES if self._plan.is_fleet else report.BASELINES
            names = {name: name for name in baselines}
            record["reference"], record["baselines"] = report.ratios(self._plan, names)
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
        agent = self._method.factory(learner.arrays())
        ratio = report.ratios(self._plan, {"agent": agent})[1]["agent"]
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
        checkpoints.save(self._folder, Checkpoint(version, learner.arrays(), record))
