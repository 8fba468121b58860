"""A whole kind of env in one file: the worked example for those who add one.

Two cranes share a rail over a row of bays. Each request names a bay, the action says which crane
goes there, and the cost is how far it travels. A crane cannot reach or pass the other. This is the
two-server problem on a line.

`register()` is all that whenv is told. A built-in kind has the same parts, each in its own module.
"""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from whenv.core import registry
from whenv.core.cells import EMPTY
from whenv.core.errors import WhenvError, unknown_name, whole_number
from whenv.core.family import Family
from whenv.core.jit import inlined, record
from whenv.core.rules import Rules
from whenv.core.settings import Settings
from whenv.core.simulation import Simulation, not_an_observation
from whenv.core.view import StateView
from whenv.envs.single import SingleEnv
from whenv.envs.vector import NativeVectorEnv
from whenv.policies.compiled import StatePolicy
from whenv.render import legend, sprites
from whenv.render.board import Board
from whenv.render.renderer import Renderer
from whenv.render.style import Style
from whenv.reports.measures import Measures

# Settings: the env's arguments, checked.


class Rail(NamedTuple):
    width: int
    height: int = 1


@dataclass(frozen=True)
class CraneSettings(Settings):
    bays: int

    name = "Cranes"
    defaults: ClassVar = {**Settings.defaults, "workload": "uniform", "bays": 9}

    @classmethod
    def _complete(cls, arguments):
        if arguments["workload"] != "uniform":
            raise unknown_name("workload", arguments["workload"], ["uniform"])
        bays = whole_number("bays", arguments["bays"], 2, 100)
        return arguments | {"bays": bays, "floor": Rail(bays)}


# Rules: kernels that play one lane. This floor needs no `tables`, and `terms` is just `par`.

PROGRESS = record(*((name, np.int64) for name in ("served", "illegal", "length", "cost")))


class State(NamedTuple):
    cranes: np.ndarray  # [lane, crane] -> bay
    wanted: np.ndarray  # [lane, 0] -> the bay of the request in hand
    requests: np.ndarray  # [lane, request] -> bay
    mask: np.ndarray
    progress: np.ndarray


@inlined
def offer(tables, state, lane):
    state.mask[lane, 0] = state.wanted[lane, 0] < state.cranes[lane, 1]
    state.mask[lane, 1] = state.wanted[lane, 0] > state.cranes[lane, 0]


@inlined
def begin(tables, state, terms, lane):
    offer(tables, state, lane)


@inlined
def is_legal(tables, state, lane, action):
    return state.mask[lane, action] == 1


@inlined
def step(tables, state, terms, lane, action):
    progress, illegal = state.progress[lane], not is_legal(tables, state, lane, action)
    crane = 1 - action if illegal else action
    cost = float(abs(state.cranes[lane, crane] - state.wanted[lane, 0]))
    state.cranes[lane, crane] = state.wanted[lane, 0]
    progress.served += 1
    progress.illegal += illegal
    progress.cost += int(cost)
    over, mean = bool(progress.served == progress.length), float(progress.cost / progress.served)
    state.wanted[lane, 0] = state.requests[lane, min(progress.served, progress.length - 1)]
    offer(tables, state, lane)
    return terms[0] - cost, cost, True, illegal, over, False, mean, int(progress.illegal)


# Simulation: the Python side of the rules. Kernels check no index, so it checks all that comes in.


class Episode(NamedTuple):
    requests: np.ndarray

    @property
    def length(self):
        return len(self.requests)


class CraneSimulation(Simulation):
    rules = Rules(begin, offer, is_legal, step)
    options, unknown_instance = ("requests",), Episode(np.zeros(0, np.int64))

    @property
    def par(self):
        return self.settings.bays / 3

    @property
    def terms(self):
        return (0.0 if self.settings.reward == "cost" else self.par,)

    @property
    def arrays(self):
        return {"cranes": self.state.cranes, "wanted": self.state.wanted}

    def _lane_bytes(self, requests):
        return 8 * requests

    def _new_state(self, lanes):
        numbers = (np.zeros((lanes, each), np.int64) for each in (2, 1, self.settings.requests))
        return State(*numbers, np.zeros((lanes, 2), np.int8), np.zeros(lanes, PROGRESS))

    def _draw(self, rng, options):
        bays, most = self.settings.bays, self.settings.requests
        if (given := options.get("requests")) is None:
            return Episode(rng.integers(bays, size=most))
        if np.ndim(given) != 1 or not 1 <= len(given) <= most:
            raise WhenvError(f"the requests are no list of bays: give from 1 to {most} of them")
        return Episode(np.array([whole_number("bay", bay, 0, bays - 1) for bay in given], np.int64))

    def _write(self, lane, episode):
        state = self.state
        state.cranes[lane], state.wanted[lane] = (0, self.settings.bays - 1), episode.requests[0]
        state.requests[lane, : episode.length] = episode.requests
        state.progress[lane] = 0, 0, episode.length, 0
        return episode

    def _read(self, observation):
        self._copy_arrays(observation)
        if any(((bay < 0) | (bay >= self.settings.bays)).any() for bay in self.arrays.values()):
            raise not_an_observation("it has a bay that is off the rail")


class CraneView(StateView):
    def __init__(self, simulation):
        bays = (0, simulation.settings.bays - 1)
        super().__init__(simulation, {"cranes": bays, "wanted": bays})

    @classmethod
    def size(cls, settings):
        return 3


# Policies and the lower bound.


class Nearest(StatePolicy):
    def _act(self, seen, actions):
        actions[:] = abs(seen.state.cranes - seen.state.wanted).argmin(axis=1)


class Left(StatePolicy):
    """Sends the left crane whenever it may."""

    def _act(self, seen, actions):
        actions[:] = seen.state.mask.argmax(axis=1)


class CraneMeasures(Measures):
    def bound(self, settings, episode):
        """The optimum. One crane is at the last request, and `best` is by the bay of the other."""
        bays, last = np.arange(settings.bays), 0
        best = np.where(bays == bays[-1], 0, np.inf)
        for bay in episode.requests:
            by_the_other = (best + abs(bays - bay)).min()
            best += abs(bay - last)
            best[last], last = min(best[last], by_the_other), bay
        return best.min()


# The picture.


class CraneSnapshot(NamedTuple):
    cranes: list[int]
    wanted: int
    served: int
    total: int
    ended: bool
    cost_per_request: float | None
    stalled: bool = False


class Still(NamedTuple):
    snapshot: CraneSnapshot
    caption: str


class CraneBoard(Board):
    def draw_ground(self, canvas):
        for bay in range(self._width):
            self._put(canvas, sprites.ground(EMPTY, self._side), complex(bay))

    def draw(self, canvas, scene, overlay):
        for bay in scene.snapshot.cranes:
            self._put(canvas, sprites.box(0, self._side), complex(bay))
        if not scene.snapshot.ended:
            self._put(canvas, sprites.ring(self._side, self._line), complex(scene.snapshot.wanted))


def key(unit):
    side = round(legend.ICON * unit)
    entries = [(sprites.box(0, side), "crane"), (sprites.ring(side, 2), "wanted bay")]
    return legend.labelled(entries, unit)


class CraneRenderer(Renderer):
    def snapshot(self, simulation, lane):
        total, state = simulation.instance(lane).length, simulation.state
        served, cost = (int(state.progress[name][lane]) for name in ("served", "cost"))
        cranes, wanted = state.cranes[lane].tolist(), int(state.wanted[lane, 0])
        mean = cost / served if served else None
        return CraneSnapshot(cranes, wanted, served, total, served == total, mean)

    def still(self, now):
        return Still(now, "All served" if now.ended else f"Bay {now.wanted} is wanted")

    def text(self, simulation, lane):
        now, bays = self.snapshot(simulation, lane), range(simulation.settings.bays)
        return "".join("C" if bay in now.cranes else ".?"[bay == now.wanted] for bay in bays)

    def style(self, settings):
        shape, task = (settings.bays, 1), "Send one of two cranes to each wanted bay."
        return Style(shape, partial(CraneBoard, shape), key, [f"{settings.bays} bays"], task)


# The family, which holds the parts, and the envs that Gymnasium makes.


class Cranes(Family):
    name = "two cranes"
    settings, simulation, all_views = CraneSettings, CraneSimulation, {"state": CraneView}
    policies, reference = {"nearest": Nearest, "left": Left}, "nearest"
    measures, renderer = CraneMeasures(), CraneRenderer()


CRANES = Cranes()


class CraneEnv(SingleEnv):
    family = CRANES


class CraneVectorEnv(NativeVectorEnv):
    family = CRANES


def register():
    single, vector = f"{__name__}:CraneEnv", f"{__name__}:CraneVectorEnv"
    registry.register(CRANES, {"whenv/Cranes-v0": {}}, single, vector)
