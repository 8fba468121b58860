"""One unit of a benchmark's work: a policy's episode, or the lower bound of its instance."""

import time
import traceback
from pathlib import Path
from typing import Any, NamedTuple, cast

import gymnasium as gym
import numpy as np
from numba.core import event

from whenv.core.errors import UnsuitableFloorError, WhenvError
from whenv.core.interrupts import interruptible
from whenv.core.settings import Settings
from whenv.core.simulation import Episode
from whenv.core.types import Array
from whenv.envs.single import SingleEnv
from whenv.policies.episode import play_episode
from whenv.policies.make import build_policy
from whenv.policies.protocols import Policy
from whenv.policies.specs import find_factory
from whenv.reports.measures import measures_of
from whenv.results.records import Key, Record

CURVE_POINTS = 50


class Task(NamedTuple):
    """It holds the drawn instance, so whoever plays it needs no log, map or workload."""

    key: Key
    settings: Settings
    episode: Episode

    def perform(self, spec: Any) -> "Outcome":
        return perform(self, spec)


class Refusal(NamedTuple):
    """A task that gave no record."""

    reason: str
    unsuitable: bool = False  # The policy is not for this floor, which is nobody's fault.


Outcome = Record | Refusal


def perform(task: Task, spec: Any) -> Outcome:
    """Play the task with the policy `spec`. Whatever the policy raises becomes a `Refusal`."""
    try:
        return _bound(task) if task.key.policy is None else _play(task, spec)
    except WhenvError as error:
        return Refusal(str(error), isinstance(error, UnsuitableFloorError))
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        return Refusal(f"{type(error).__name__}: {error} ({place})")


def _bound(task: Task) -> Record:
    measures, (_, settings, episode) = measures_of(task.key.env), task
    bound = interruptible(lambda: measures.bound(settings, episode))
    return Record(episode.length, float(bound), notes=measures.notes(settings, episode))


def _play(task: Task, spec: Any) -> Record:
    length, seed = task.episode.length, task.key.seed
    env = cast(SingleEnv, gym.make(task.key.env, **task.settings.arguments()).unwrapped)
    env.action_space.seed(seed)
    policy = build_policy(find_factory(spec, env.family), env, seed)
    gym.Env.reset(env, seed=seed)  # This only seeds `np_random`, which a policy may draw from.
    env.start(task.episode)

    costs, seconds = _timed(env, policy)
    illegal = int(env.simulation.state.progress["illegal"][0])
    total, offline = float(costs.sum()), bool(getattr(policy, "offline", False))
    figures = measures_of(task.key.env).measure(env.simulation, policy)
    unserved = length - env.served
    curve = _curve(costs, env.simulation.served_type is not bool)
    return Record(length, total, illegal, unserved, seconds, offline, curve, figures)


def _timed(env: SingleEnv, policy: Policy) -> tuple[Array, float]:
    """Each request's cost, and the seconds that a request took once the policy had started up."""
    compiling = event.TimingListener()
    with event.install_listener("numba:compiler_lock", compiling):
        play, began = play_episode(env, policy), time.perf_counter()
        costs = [next(play)]
        untimed, started = env.served, time.perf_counter()
    if 2 * untimed > len(env.instance.requests):  # The first call served most: it has to count.
        untimed, started = 0, began + (compiling.duration if compiling.done else 0)
    costs += play
    return np.concatenate(costs), (time.perf_counter() - started) / max(1, env.served - untimed)


def _curve(costs: Array, serves_many: bool) -> list[float]:
    """The cost per request so far, at evenly spaced points of the episode.

    Where one step can serve many requests, its cost stands at the first, and is spread over all.
    """
    known = np.flatnonzero(costs) if serves_many else np.arange(len(costs))
    known, spent = np.append(known, len(costs)), np.append(0, costs.cumsum())
    marks = np.linspace(0, len(costs), CURVE_POINTS + 1)[1:]
    curve: list[float] = (np.interp(marks, known, spent[known]) / marks).round(4).tolist()
    return curve
