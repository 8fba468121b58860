"""How fast whenv steps, beside its peers, on one core. It prints Markdown tables.

    python benchmarks/speed.py [SECTION ...] [--against CHECKOUT] [--log FILE] [--pogema PYTHON]
                               [--slapstack PYTHON]

With no section named it runs them all, in about 15 minutes. The peers other than CartPole are in
the extra `peers`, and are left out where they are not installed. POGEMA and slapstack need old
libraries, and so environments of their own. Needs Linux or macOS.
"""

import argparse
import contextlib
import importlib.util
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import gymnasium as gym
import speed_cases
import speed_fleet

import whenv
from whenv.chains.family import CHAINS
from whenv.core.registry import DEFAULT_IDS, ids_of, short_name
from whenv.policies.episode import play_episode

LANES = 256
TURN = 0.05  # Seconds that a contestant runs before the next one does.
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}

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


def race(
    contestants: Mapping[Key, Step], seconds: float, clock: Callable[[], float] = time.process_time
) -> dict[Key, float]:
    """The mean seconds of a step. They take turns, so that all meet the same noise."""
    spent, steps = dict.fromkeys(contestants, 0.0), dict.fromkeys(contestants, 0)
    burst = {}  # Steps between two looks at the clock.
    for name, step in contestants.items():
        step()  # It may compile.
        burst[name] = max(1, take_turn(step, 1, clock)[1] // 10)
    for _ in range(round(seconds / TURN)):
        for name, step in contestants.items():
            turn_time, turn_steps = take_turn(step, burst[name], clock)
            spent[name] += turn_time
            steps[name] += turn_steps
    return {name: spent[name] / steps[name] for name in contestants}


def take_turn(step: Step, burst: int, clock: Callable[[], float]) -> tuple[float, int]:
    start, steps = clock(), 0
    while (spent := clock() - start) < TURN:
        for _ in range(burst):
            step()
        steps += burst
    return spent, steps


def against_cartpole(peers: dict[str, Step], lanes: int | None, seconds: float) -> Iterator[Row]:
    own = {short_name(env_id): whenv_stepper(env_id, lanes) for env_id in ids_of(CHAINS)}
    for view in ("planes", "shortlist", "longlist"):
        own[f"AtticSwap, {view}"] = whenv_stepper("whenv/AtticSwap-v0", lanes, view=view)
    shaped = {"view": "shortlist", "reward": "shaped"}
    own["AtticSwap, shortlist, shaped"] = whenv_stepper("whenv/AtticSwap-v0", lanes, **shaped)
    times = race(peers | own, seconds)
    yield "env", "µs a call", "steps a second", "× CartPole"
    for name, each in times.items():
        ratio = times["CartPole-v1"] / each
        yield name, f"{each * 1e6:,.1f}", f"{(lanes or 1) / each:,.0f}", f"{ratio:#.3g}"


def single() -> Iterator[Row]:
    """One env, through `gym.make`"""
    peers = {"CartPole-v1": stepper(gym.make("CartPole-v1"))}
    if installed("minigrid"):
        peers["MiniGrid-Empty-8x8"] = stepper(gym.make("minigrid:MiniGrid-Empty-8x8-v0"))
    if installed("rware"):  # The checker would warn of its list of rewards.
        rware = gym.make("rware:rware-tiny-2ag-v2", disable_env_checker=True)
        peers["rware-tiny-2ag"] = stepper(rware)
    return against_cartpole(peers, None, seconds=1.5)


def vector() -> Iterator[Row]:
    """256 lanes, through `gym.make_vec`"""
    peers = {"CartPole-v1": stepper(gym.make_vec("CartPole-v1", LANES), LANES)}
    if installed("envpool"):
        peers["EnvPool MiniGrid-Empty-8x8"] = envpool_stepper()
    return against_cartpole(peers, LANES, seconds=3)


def play(player: Any, case: str) -> float:
    """Have another process play a turn. Returns the microseconds that it reports."""
    print(case, file=player.stdin)
    return 1e6 * float(player.stdout.readline())


def policies() -> Iterator[Row]:
    """Policies at play: µs a request in `whenv.bench`, or a step of one lane"""
    yield "case", *COLUMNS
    with contextlib.ExitStack() as stack:
        command = [sys.executable, speed_cases.__file__]
        players = [
            stack.enter_context(subprocess.Popen(command, env=variables(root), **PIPES))
            for root in CHECKOUTS
        ]
        for case in speed_cases.CASES:
            turns = [[play(player, case) for player in players] for _ in range(21)]
            yield case, *compared([median(own) for own in zip(*turns, strict=True)])
        for policy in ("frequency", "agent") if options.log else ():
            times = [play(player, f"{policy} {options.log}") for player in players]
            yield f"`{policy}` on all of {Path(options.log).name}", *compared(times)


def fleet() -> Iterator[Row]:
    """A fleet of 8 robots, beside POGEMA's PettingZoo env"""
    turns = {name: make() for name, make in speed_fleet.CASES.items()}
    with contextlib.ExitStack() as stack:
        if options.pogema:
            command = [options.pogema, "-E", str(HERE / "benchmarks" / "speed_pogema.py")]
            player = stack.enter_context(subprocess.Popen(command, **PIPES))
            turns = {"POGEMA": lambda: play(player, "") / 1e6} | turns
        else:
            print("POGEMA is left out: --pogema names a Python that has it", file=sys.stderr)
        rounds = [[turn() for turn in turns.values()] for _ in range(21)]
    times = dict(zip(turns, map(median, zip(*rounds, strict=True)), strict=True))
    yield "case", "robot steps a second", "× POGEMA"
    for name, each in times.items():
        yield name, f"{1 / each:,.0f}", f"{times['POGEMA'] / each:.3g}" if options.pogema else "–"


def stacks() -> Iterator[Row]:
    """The shortlist of stacks: its speed over CartPole's"""
    columns = []
    for lanes, peer in (
        (None, gym.make("CartPole-v1")),
        (LANES, gym.make_vec("CartPole-v1", LANES)),
    ):
        own = {
            name: whenv_stepper("whenv/Stacks-v0", lanes, view="shortlist", workload=name)
            for name in ("lots", "stays", "returns")
        }
        times = race({"CartPole": stepper(peer, lanes)} | own, seconds=3)
        columns.append([f"{times['CartPole'] / times[name]:#.3g}" for name in own])
    yield "workload", "one env", f"{LANES} lanes"
    yield from zip(own, *columns, strict=True)


def wepa() -> Iterator[Row]:
    """All of WEPAStacks under `pure`, once read, beside slapstack on its first orders"""
    yield "simulator", "orders a second", "peak MB", "× slapstack"
    if not installed("slapstack", "pip install --no-deps slapstack==0.1.1"):
        return
    script = "import whenv; whenv.bench('Stacks', 'wepa', 'pure', seeds=1, quiet=True)"
    megabytes = [in_new_process(script, HERE)[1] for _ in range(2)][-1]  # The first may compile.
    env = gym.make("whenv/Stacks-v0", workload="wepa", requests=411_830).unwrapped
    own, theirs, peak = [], [], 0.0
    with contextlib.ExitStack() as stack:
        if options.slapstack:
            command = [options.slapstack, "-E", str(HERE / "benchmarks" / "speed_slapstack.py")]
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            player = stack.enter_context(subprocess.Popen(command, cwd=folder, **PIPES))
        else:
            print("slapstack is left out: --slapstack names a Python that has it", file=sys.stderr)
        for _ in range(5):
            start = time.process_time()
            env.reset(seed=0)
            served = sum(map(len, play_episode(env, whenv.make_policy("pure", env))))
            own.append((time.process_time() - start) / served)
            if options.slapstack:
                print(file=player.stdin)
                seconds, peak = map(float, player.stdout.readline().split())
                theirs.append(seconds)
    ratio = f"{median(theirs) / median(own):,.0f}" if theirs else "–"
    yield "whenv", f"{1 / median(own):,.0f}", f"{megabytes:,.0f}", ratio
    if theirs:
        yield "slapstack", f"{1 / median(theirs):,.0f}", f"{peak / 1e6:,.0f}", "1"


def threads() -> Iterator[Row]:
    """`threads=2` on two cores: its speed over that of one thread, by the wall clock"""
    yield "env", "256 lanes", "1,024 lanes", "4,096 lanes"
    for name, view in itertools.product(("AtticSwap", "WarehouseSlide"), ("state", "shortlist")):
        cells = []
        for lanes in (256, 1024, 4096):
            build = {"env_id": f"whenv/{name}-v0", "lanes": lanes, "view": view}
            times = race({n: whenv_stepper(**build, threads=n) for n in (1, 2)}, 1, time.monotonic)
            cells.append(f"{times[1] / times[2]:.2f}")
        yield f"{name}, {view}", *cells


def scaling() -> Iterator[Row]:
    """Larger floors: µs a call, and the time per cell as a multiple of the default floor's"""
    yield "env", "lanes", "default", "33×33", "105×105"
    for lanes, env_id in itertools.product((None, LANES), DEFAULT_IDS):
        floor = gym.make(env_id).get_wrapper_attr("floor")
        sizes = (floor.width, floor.height), (33, 33), (105, 105)
        times = race({size: whenv_stepper(env_id, lanes, size=size) for size in sizes}, 1)
        per_cell = [times[width, height] / (width * height) for width, height in sizes]
        cells = [
            f"{times[size] * 1e6:,.1f} ({own / per_cell[0]:.2f})"
            for size, own in zip(sizes, per_cell, strict=True)
        ]
        yield short_name(env_id), str(lanes or 1), *cells


def frames() -> Iterator[Row]:
    """`rgb_array` frames, each after a step"""
    envs = {short_name(env_id): gym.make(env_id, render_mode="rgb_array") for env_id in DEFAULT_IDS}
    yield "env", "frames a second"
    for name, each in race({n: stepper(env, render=True) for n, env in envs.items()}, 1).items():
        yield name, f"{1 / each:,.0f}"


def large() -> Iterator[Row]:
    """A 512×512 floor: import, make, reset and first step, in a new process"""
    yield "env", "seconds", "peak MB"
    for env_id in DEFAULT_IDS:
        seconds, megabytes = in_new_process(first_step(env_id, "size=(512, 512)"), HERE)
        yield short_name(env_id), f"{seconds:.1f}", f"{megabytes:.0f}"


def start() -> Iterator[Row]:
    """A new process, with no compiled code and then with it: seconds"""
    yield "what", "kernels", *COLUMNS
    scripts = {
        f"import, make, reset and step {name}": first_step(f"whenv/{name}-v0")
        for name in ("AtticSwap", "WarehouseSlide")
    } | {"`whenv bench`": "import whenv; whenv.bench(quiet=True)"}
    for what, script in scripts.items():
        with tempfile.TemporaryDirectory() as empty:
            for kernels in ("not yet compiled", "from the cache"):
                times = [in_new_process(script, r, NUMBA_CACHE_DIR=empty)[0] for r in CHECKOUTS]
                yield what, kernels, *compared(times)


def first_step(env_id: str, arguments: str = "") -> str:
    env = f"gymnasium.make({env_id!r}, {arguments})"
    return f"import gymnasium, whenv; env = {env}; env.reset(seed=0); env.step(0)"


def in_new_process(program: str, checkout: Path, **more: str) -> tuple[float, float]:
    """Its CPU seconds and peak megabytes."""
    # A child inherits `ru_maxrss` from this large process on Linux, where /proc has the truth.
    script = f"""
{program}
import pathlib, re, resource, time
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time(), peak / 1e6)
"""
    output = subprocess.check_output(
        [sys.executable, "-P", "-c", script], env=variables(checkout) | more
    )
    seconds, megabytes = map(float, output.split())
    return seconds, megabytes


def variables(checkout: Path) -> dict[str, str]:
    """An environment in which Python imports whenv from there."""
    roots = (str(checkout / part) for part in ("", "baselines", "agents"))
    return os.environ | {"PYTHONPATH": os.pathsep.join(roots)}


def compared(times: list[float]) -> Row:
    ratios = [f"{other / times[0]:.2f}" for other in times[1:]]
    return *(f"{each:.3g}" for each in times), *ratios


def installed(package: str, command: str = "pip install '.[peers]'") -> bool:
    found = importlib.util.find_spec(package) is not None
    if not found:
        print(f"{package} is left out: {command} adds it", file=sys.stderr)
    return found


def print_table(rows: Iterable[Row]) -> None:
    header, *body = rows
    for row in (header, ["---"] * len(header), *body):
        print("|", " | ".join(row), "|", flush=True)


SECTIONS = {
    each.__name__: each
    for each in (
        single,
        vector,
        policies,
        fleet,
        stacks,
        wepa,
        threads,
        scaling,
        frames,
        large,
        start,
    )
}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
parser.add_argument("--against", type=Path, help="another checkout, for policies and start")
parser.add_argument("--log", help="an order log for policies, played on WarehouseSlide")
parser.add_argument("--pogema", metavar="PYTHON", help="one that has pogema==1.4.0, for fleet")
parser.add_argument(
    "--slapstack", metavar="PYTHON", help="one with slapstack-controls and numpy<2, for wepa"
)
options = parser.parse_args()
if unknown := set(options.sections) - SECTIONS.keys():
    parser.error(f"unknown section {unknown.pop()!r}: choose from {', '.join(SECTIONS)}")
if options.against and not (options.against / "whenv").is_dir():
    parser.error(f"{options.against} is no checkout of whenv")

HERE = Path(__file__).resolve().parents[1]
CHECKOUTS = [HERE, options.against.resolve()] if options.against else [HERE]
COLUMNS = ("here", "there", "times as fast") if options.against else ("time",)
CORES = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None

os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"  # MiniGrid imports it.
for section in options.sections or SECTIONS:
    if CORES:
        os.sched_setaffinity(0, CORES if section == "threads" else {max(CORES)})
    print(f"\n### {SECTIONS[section].__doc__}\n")
    print_table(SECTIONS[section]())
