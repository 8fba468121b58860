"""One unit of a benchmark's work: a policy's episode, or the lower bound of its instance."""

import time
import traceback
from pathlib import Path
from typing import Any, NamedTuple, cast

import gymnasium as gym
import numpy as np

from whenv.chains.bounds import lower_bound
from whenv.chains.simulation import Episode
from whenv.core.errors import UnsuitableFloorError, WhenvError
from whenv.core.registry import FLEET_IDS
from whenv.core.types import Array
from whenv.envs.by_id import family_of_id, settings_of_id
from whenv.envs.single import SingleEnv
from whenv.fleet import measures as operations
from whenv.fleet.bound import fleet_bound
from whenv.fleet.env import FleetEnv
from whenv.fleet.settings import FleetSettings
from whenv.fleet.simulation import FleetEpisode
from whenv.floors.floor import Floor
from whenv.policies.episode import play_episode
from whenv.policies.make import build_policy
from whenv.policies.specs import find_factory
from whenv.results.records import Key, Record
from whenv.simulation.families import MOVES

CURVE_POINTS = 50


class Task(NamedTuple):
    """It holds the drawn instance, so whoever plays it needs no log, map or workload."""

    key: Key
    floor: Floor
    arguments: dict[str, Any]  # The env's, beyond those that the floor and the episode settle.
    episode: Episode | FleetEpisode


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
    (where, requests, length), env, floor = task.episode[:3], task.key.env, task.floor
    if env in FLEET_IDS:
        fleet = settings_of_id(env, floor=floor, boxes=len(where), **task.arguments)
        bound = fleet_bound(cast(FleetSettings, fleet), where, requests[:length])
    else:
        single_moves = family_of_id(env) is MOVES
        bound = lower_bound(floor, floor.cells(where), requests[:length], single_moves=single_moves)
    return Record(length, float(bound))


def _play(task: Task, spec: Any) -> Record:
    (where, requests, length), seed = task.episode[:3], task.key.seed
    made = gym.make(
        task.key.env,
        floor=task.floor,
        boxes=len(where),
        workload=lambda *_: np.resize(requests, (length + 1, 2)),
        requests=length,
        **task.arguments,
    )
    env = cast(SingleEnv, made.unwrapped)
    env.action_space.seed(seed)
    # A list of requests ends with the episode, as a whole log does; a workload shows one more.
    given = requests if len(requests) == length else None
    options = {"placement": task.floor.cells(where), "requests": given}
    if isinstance(task.episode, FleetEpisode):
        options["robots"] = task.floor.cells(task.episode.robots)
    policy = build_policy(find_factory(spec, env.settings.family), env, seed)
    env.reset(seed=seed, options=options)

    play = play_episode(env, policy)
    first = next(play)  # It loads or compiles the kernels, so it is not timed.
    started = time.perf_counter()
    played = np.concatenate([first, *play])
    seconds = (time.perf_counter() - started) / max(1, env.served - 1)
    costs = np.pad(played, (0, length - len(played)))
    illegal = int(env.simulation.state.progress["illegal"][0])
    total, offline = float(costs.sum()), bool(getattr(policy, "offline", False))
    figures = operations.measure(env, policy) if isinstance(env, FleetEnv) else {}
    unserved = length - env.served
    return Record(length, total, illegal, unserved, seconds, offline, _curve(costs), figures)


def _curve(costs: Array) -> list[float]:
    """The cost per request so far, at evenly spaced points of the episode."""
    marks = np.linspace(0, len(costs), CURVE_POINTS + 1)[1:]
    so_far = np.interp(marks, np.arange(len(costs) + 1), np.append(0, costs.cumsum()))
    curve: list[float] = (so_far / marks).round(4).tolist()
    return curve
