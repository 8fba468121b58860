"""One unit of a benchmark's work: a policy's episode, or the lower bound of its instance."""

import time
import traceback
from pathlib import Path
from typing import Any, NamedTuple, cast

import gymnasium as gym
import numpy as np

from whenv.core.errors import UnsuitableFloorError, WhenvError
from whenv.core.settings import Settings
from whenv.core.simulation import Episode
from whenv.core.types import Array
from whenv.envs.single import SingleEnv
from whenv.policies.episode import play_episode
from whenv.policies.make import build_policy
from whenv.policies.specs import find_factory
from whenv.reports.measures import measures_of
from whenv.results.records import Key, Record

CURVE_POINTS = 50


class Task(NamedTuple):
    """It holds the drawn instance, so whoever plays it needs no log, map or workload."""

    key: Key
    settings: Settings
    episode: Episode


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
    bound = measures_of(task.key.env).bound(task.settings, task.episode)
    return Record(task.episode.length, float(bound))


def _play(task: Task, spec: Any) -> Record:
    length, seed = task.episode.length, task.key.seed
    env = cast(SingleEnv, gym.make(task.key.env, **task.settings.arguments()).unwrapped)
    env.action_space.seed(seed)
    policy = build_policy(find_factory(spec, env.family), env, seed)
    gym.Env.reset(env, seed=seed)  # This only seeds `np_random`, which a policy may draw from.
    env.start(task.episode)

    play = play_episode(env, policy)
    first = next(play)  # It loads or compiles the kernels, so it is not timed.
    started = time.perf_counter()
    costs = np.concatenate([first, *play])
    seconds = (time.perf_counter() - started) / max(1, env.served - 1)
    illegal = int(env.simulation.state.progress["illegal"][0])
    total, offline = float(costs.sum()), bool(getattr(policy, "offline", False))
    figures = measures_of(task.key.env).measure(env.simulation, policy)
    unserved = length - env.served
    return Record(length, total, illegal, unserved, seconds, offline, _curve(costs), figures)


def _curve(costs: Array) -> list[float]:
    """The cost per request so far, at evenly spaced points of the episode."""
    marks = np.linspace(0, len(costs), CURVE_POINTS + 1)[1:]
    so_far = np.interp(marks, np.arange(len(costs) + 1), np.append(0, costs.cumsum()))
    curve: list[float] = (so_far / marks).round(4).tolist()
    return curve
