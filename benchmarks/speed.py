"""How fast whenv steps, beside its peers, on one core. It prints Markdown tables.

    python benchmarks/speed.py [single] [vector] [scaling] [frames] [large] [start]

With no arguments it runs every section, in about three minutes. The peers other than CartPole are
in the extra `peers`, and are left out where they are not installed. Needs Linux or macOS.
"""

import importlib.util
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import gymnasium as gym

from whenv.envs.registry import CHAIN_IDS, IDS, short_name

LANES = 256
SINGLE_TARGETS = {"AtticSwap": 1.0, "WarehouseSwap": 0.8, "AtticSlide": 0.7, "WarehouseSlide": 0.7}
VECTOR_TARGETS = {
    "AtticSwap": 1.0,
    "WarehouseSwap": 0.5,
    "AtticSlide": 0.3,
    "WarehouseSlide": 0.3,
    "AtticSwap, shortlist": 0.1,
}
TURN = 0.05  # Seconds that a contestant runs before the next one does.

Step = Callable[[], None]
Row = tuple[str, ...]
Key = TypeVar("Key")


def stepper(env: Any, lanes: int | None = None, render: bool = False) -> Step:
    """Steps with unmasked random actions, which are drawn beforehand, and resets when it must."""
    env.reset(seed=0)
    env.action_space.seed(0)
    actions = itertools.cycle([env.action_space.sample() for _ in range(500 if lanes else 5000)])
    held = None  # A learner holds on to each result until it has the next one.

    def step() -> None:
        nonlocal held
        held = env.step(next(actions))
        if render:
            env.render()
        if lanes is None and (held[2] or held[3]):
            env.reset()

    return step


def whenv_stepper(env_id: str, lanes: int | None, **arguments: Any) -> Step:
    env = gym.make_vec(env_id, lanes, **arguments) if lanes else gym.make(env_id, **arguments)
    return stepper(env, lanes)


def envpool_stepper() -> Step:
    envpool = importlib.import_module("envpool")
    env = envpool.make_gymnasium("MiniGrid-Empty-8x8-v0", num_envs=LANES, num_threads=1, seed=0)
    env.reset()
    space = gym.vector.utils.batch_space(env.action_space, LANES)
    space.seed(0)
    actions = itertools.cycle([space.sample() for _ in range(500)])
    return lambda: env.step(next(actions))


def race(contestants: Mapping[Key, Step], seconds: float) -> dict[Key, float]:
    """The mean CPU seconds of a step. They take turns, so that all meet the same noise."""
    spent, steps = dict.fromkeys(contestants, 0.0), dict.fromkeys(contestants, 0)
    burst = {}  # Steps between two looks at the clock.
    for name, step in contestants.items():
        step()  # It may compile.
        burst[name] = max(1, take_turn(step, 1)[1] // 10)
    for _ in range(round(seconds / TURN)):
        for name, step in contestants.items():
            turn_time, turn_steps = take_turn(step, burst[name])
            spent[name] += turn_time
            steps[name] += turn_steps
    return {name: spent[name] / steps[name] for name in contestants}


def take_turn(step: Step, burst: int) -> tuple[float, int]:
    start, steps = time.process_time(), 0
    while (spent := time.process_time() - start) < TURN:
        for _ in range(burst):
            step()
        steps += burst
    return spent, steps


def against_cartpole(
    peers: dict[str, Step], lanes: int | None, targets: dict[str, float], seconds: float
) -> Iterator[Row]:
    own = {short_name(env_id): whenv_stepper(env_id, lanes) for env_id in IDS}
    for view in ("planes", "shortlist"):
        own[f"AtticSwap, {view}"] = whenv_stepper("whenv/AtticSwap-v0", lanes, view=view)
    times = race(peers | own, seconds)
    yield "env", "µs a call", "steps a second", "× CartPole", "target"
    for name, each in times.items():
        ratio, target = times["CartPole-v1"] / each, targets.get(name)
        met = "" if target is None else verdict(f"{target}", ratio >= target)
        yield name, f"{each * 1e6:,.1f}", f"{(lanes or 1) / each:,.0f}", f"{ratio:#.3g}", met


def single() -> Iterator[Row]:
    """One env, through `gym.make`"""
    peers = {"CartPole-v1": stepper(gym.make("CartPole-v1"))}
    if installed("minigrid"):
        peers["MiniGrid-Empty-8x8"] = stepper(gym.make("minigrid:MiniGrid-Empty-8x8-v0"))
    if installed("rware"):  # The checker would warn of its list of rewards.
        rware = gym.make("rware:rware-tiny-2ag-v2", disable_env_checker=True)
        peers["rware-tiny-2ag"] = stepper(rware)
    return against_cartpole(peers, None, SINGLE_TARGETS, seconds=1.5)


def vector() -> Iterator[Row]:
    """256 lanes, through `gym.make_vec`"""
    peers = {"CartPole-v1": stepper(gym.make_vec("CartPole-v1", LANES), LANES)}
    if installed("envpool"):
        peers["EnvPool MiniGrid-Empty-8x8"] = envpool_stepper()
    return against_cartpole(peers, LANES, VECTOR_TARGETS, seconds=3)


def scaling() -> Iterator[Row]:
    """Larger floors: µs a call, and the time per cell as a multiple of the default floor's"""
    yield "env", "lanes", "default", "33×33", "105×105", "target"
    for lanes, env_id in itertools.product((None, LANES), CHAIN_IDS):
        floor = gym.make(env_id).get_wrapper_attr("floor")
        sizes = (floor.width, floor.height), (33, 33), (105, 105)
        times = race({size: whenv_stepper(env_id, lanes, size=size) for size in sizes}, 1)
        per_cell = [times[width, height] / (width * height) for width, height in sizes]
        cells = [
            f"{times[size] * 1e6:,.1f} ({own / per_cell[0]:.2f})"
            for size, own in zip(sizes, per_cell, strict=True)
        ]
        met = verdict("at most 3", max(per_cell) <= 3 * per_cell[0])
        yield short_name(env_id), str(lanes or 1), *cells, met


def frames() -> Iterator[Row]:
    """`rgb_array` frames, each after a step"""
    envs = {short_name(env_id): gym.make(env_id, render_mode="rgb_array") for env_id in CHAIN_IDS}
    yield "env", "frames a second", "target"
    for name, each in race({n: stepper(env, render=True) for n, env in envs.items()}, 1).items():
        yield name, f"{1 / each:,.0f}", verdict("200", 1 / each >= 200)


def large() -> Iterator[Row]:
    """A 512×512 floor: import, make, reset and first step, in a new process"""
    yield "env", "seconds", "peak MB", "target"
    for env_id in CHAIN_IDS:
        seconds, megabytes = first_step(env_id, "size=(512, 512)")
        met = verdict("10 s, 1 GB", seconds < 10 and megabytes < 1000)
        yield short_name(env_id), f"{seconds:.1f}", f"{megabytes:.0f}", met


def start() -> Iterator[Row]:
    """The default floor: import, make, reset and first step, in a new process"""
    yield "env", "kernels", "seconds", "target"
    for env_id in ("whenv/AtticSwap-v0", "whenv/WarehouseSlide-v0"):
        with tempfile.TemporaryDirectory() as empty:
            for kernels, target in (("not yet compiled", 20), ("from the cache", 2)):
                seconds, _ = first_step(env_id, "", NUMBA_CACHE_DIR=empty)
                met = verdict(f"{target} s", seconds < target)
                yield short_name(env_id), kernels, f"{seconds:.1f}", met


def first_step(env_id: str, arguments: str, **variables: str) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of a process that takes one step."""
    # A child inherits `ru_maxrss` from this large process on Linux, where /proc has the truth.
    script = f"""
import pathlib, re, resource, time, gymnasium as gym, whenv
env = gym.make({env_id!r}, {arguments})
env.reset(seed=0)
env.step(0)
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time(), peak / 1e6)
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | variables)
    seconds, megabytes = map(float, output.split())
    return seconds, megabytes


def installed(package: str) -> bool:
    found = importlib.util.find_spec(package) is not None
    if not found:
        print(f"{package} is left out: pip install '.[peers]' adds it", file=sys.stderr)
    return found


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def print_table(rows: Iterable[Row]) -> None:
    header, *body = rows
    for row in (header, ["---"] * len(header), *body):
        print("|", " | ".join(row), "|", flush=True)


def main() -> None:
    sections = {
        section.__name__: section for section in (single, vector, scaling, frames, large, start)
    }
    if unknown := set(sys.argv[1:]) - sections.keys():
        sys.exit(f"unknown section {unknown.pop()!r}: choose from {', '.join(sections)}")
    os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"  # MiniGrid imports it.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for name in sys.argv[1:] or sections:
        print(f"\n### {sections[name].__doc__}\n")
        print_table(sections[name]())


if __name__ == "__main__":
    main()
