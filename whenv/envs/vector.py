"""The native vector environment: one compiled call steps all lanes."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.random import Generator

from whenv.core.cells import NONE
from whenv.core.errors import WhenvError, checked_seed, unknown_name, whole_number
from whenv.core.family import Family
from whenv.core.limits import MAX_LANES
from whenv.core.pickling import OwnsArrays
from whenv.core.recycler import Recycler
from whenv.core.registry import moved_from
from whenv.core.rules import Outcomes
from whenv.core.simulation import Episode, Instance, Simulation
from whenv.core.types import Array, Observation
from whenv.envs.arguments import make_settings
from whenv.envs.display import METADATA, Display
from whenv.envs.lanes import Lanes
from whenv.envs.spec import HasSpec
from whenv.envs.threads import Threads

INFO_KEYS = ("cost", "served", "illegal", "cost_per_request", "illegal_actions")
"""The numbers in every `info`. It also has `action_mask`."""

_LISTS: dict[str | None, str] = {"rgb_array_list": "rgb_array", "ansi_list": "ansi"}


class NativeVectorEnv(OwnsArrays, HasSpec, VectorEnv[Any, Any, Any]):
    """Many single envs with the same arguments; `gym.make_vec` builds it.

    Besides those arguments it takes `autoreset_mode`, `max_episode_steps`, and `threads` to share
    the lanes among. Where the single env has an attribute of the episode, this has a tuple of them.
    """

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012
    family: ClassVar[Family]
    lane_attributes: ClassVar[tuple[str, ...]] = ()
    """The kind's own attributes that have a value for each lane, for `call` and `get_attr`."""
    shared_attributes: ClassVar[tuple[str, ...]] = ()
    """Those that are the same for all lanes."""

    def __init__(
        self,
        num_envs: int = 1,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        threads: int = 1,
        render_mode: str | None = None,
        **arguments: Any,
    ) -> None:
        self.num_envs = lanes = whole_number("num_envs", num_envs, 1, MAX_LANES)
        self.autoreset_mode = _autoreset_mode(autoreset_mode)
        self.metadata = {**METADATA, "autoreset_mode": self.autoreset_mode}
        self._step_limit = None
        if max_episode_steps not in (None, -1):
            self._step_limit = whole_number("max_episode_steps", max_episode_steps, 1, 2**62)
        self.settings = make_settings(self.family, arguments)
        self.floor = self.settings.floor
        self.render_mode = render_mode
        view = self.family.views(self.settings)[self.settings.view]
        self.simulation: Simulation = self.family.simulation(
            self.settings, lanes, view.lane_bytes(self.settings)
        )
        collects = render_mode in _LISTS
        self._frames: list[list[Any]] = [[] for _ in range(lanes * collects)]
        mode = _LISTS[render_mode] if collects else render_mode
        self.display = Display(self.simulation, mode, numbered=not collects)
        self._threads = Threads(self.simulation, whole_number("threads", threads, 1, 1024))
        self.view = view(self.simulation)
        self.actions = self.family.actions(self.simulation, self.view)
        self._masks = Recycler(self.actions.masks.shape, np.int8)
        self._streams: dict[int, tuple[Generator, int]] = {}  # Each lane's generator and its seed.
        self._started = False
        self.illegal_choices: dict[int, tuple[str, ...]] = {}
        """By lane, as on the single env."""
        self._single = {**arguments, "render_mode": render_mode}
        self._added: dict[str, list[Any]] = {}
        self._everywhere = np.ones(lanes, bool)
        self._ended = np.zeros(lanes, bool)
        self._steps = np.zeros(lanes, np.int64)
        self.single_observation_space = self.view.space
        self.single_action_space = self.actions.space
        self.observation_space = batch_space(self.single_observation_space, lanes)
        self.action_space = batch_space(self.single_action_space, lanes)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | list[dict[str, Any]] | None = None,
    ) -> tuple[Any, dict[str, Any]]:
        """Start episodes in all lanes, or in those of `options["reset_mask"]`.

        The seed s gives lane i the seed s + i. Lists give each lane its own seed or options.
        """
        chosen, seeds = self._chosen(options), self._seeds(seed)
        own = options if isinstance(options, list) else [options] * self.num_envs
        if len(own) != self.num_envs:
            raise WhenvError(f"got {len(own)} options: give a dict, or {self.num_envs}, one a lane")
        streams, episodes = {}, {}  # All are drawn first, so that bad input changes no lane.
        for lane in np.flatnonzero(chosen).tolist():
            fresh = seeds[lane] is not None
            streams[lane] = seeding.np_random(seeds[lane]) if fresh else self._stream(lane)
            episodes[lane] = self.simulation.draw(streams[lane][0], own[lane])
        self._streams |= streams
        self._started = True
        for lane, episode in episodes.items():
            self._start(lane, episode)
        return self._report(self.simulation.new_outcomes(), chosen)

    def step(self, actions: Any) -> tuple[Any, Array, Array, Array, dict[str, Any]]:
        simulation, ended = self.simulation, self._ended
        decoded = self._checked(actions)
        replaced = self._count_illegal_choices() if self.illegal_choices else None
        out = simulation.new_outcomes()
        self._threads.run(
            lambda tables, start, stop: simulation.step_lanes(tables, start, stop, decoded, out)
        )
        if replaced:
            out.illegal[replaced] = True
        if self._step_limit is not None:
            self._steps += 1
            out.truncated[(self._steps >= self._step_limit) & ~ended] = True
        self._ended = out.terminated | out.truncated

        final = {}
        if self.autoreset_mode is AutoresetMode.NEXT_STEP:
            self._restart(ended)
        elif self.autoreset_mode is AutoresetMode.SAME_STEP and self._ended.any():
            final = self._hand_over(out)
        observation, info = self._report(out, self._everywhere)
        return observation, out.reward, out.terminated, out.truncated, info | final

    def _checked(self, actions: Any) -> Array:
        if not self._started:
            raise ResetNeeded("no episode is running: call reset() first")
        if self.autoreset_mode is AutoresetMode.DISABLED and self._ended.any():
            raise ResetNeeded(
                f"lane {self._ended.argmax()} has ended, and autoreset is disabled: "
                "call reset(options={'reset_mask': terminated | truncated})"
            )
        decoded = self.actions.decode_all(actions, self._ended)
        if self.settings.strict:
            lane = self.simulation.first_illegal_lane(decoded)
            if lane != NONE:
                raise WhenvError(f"lane {lane}: {self.actions.why_illegal(lane, decoded[lane])}")
        return decoded

    def _count_illegal_choices(self) -> list[int]:
        """Returns the lanes that had any. A lane that has ended ignores its action."""
        choices, self.illegal_choices = self.illegal_choices, {}
        lanes = [lane for lane in choices if not self._ended[lane]]
        if lanes and self.settings.strict:
            raise WhenvError(f"lane {lanes[0]}: {choices[lanes[0]][0]}")
        for lane in lanes:
            self.simulation.state.progress["illegal"][lane] += len(choices[lane])
        return lanes

    def _restart(self, lanes: Array) -> None:
        for lane in lanes.nonzero()[0].tolist():
            self._start(lane, self.simulation.draw(self._streams[lane][0]))

    def _start(self, lane: int, episode: Episode) -> None:
        self.simulation.start(lane, episode)
        self.illegal_choices.pop(lane, None)
        self._ended[lane], self._steps[lane] = False, 0
        if self._frames:
            self._frames[lane] = []

    def _hand_over(self, out: Outcomes) -> dict[str, Any]:
        """Restart the lanes that just ended, and return their last observations and infos."""
        ended = self._ended.copy()
        observations = np.full(self.num_envs, None, object)
        for lane in np.flatnonzero(ended).tolist():
            observations[lane] = self.view.observe_one(lane)
        infos = {key: value.copy() for key, value in self._info(out, ended).items()}
        infos["action_mask"][~ended] = 0
        for key in INFO_KEYS:
            infos[key][~ended] = getattr(out, key)[ended] = 0
        self._restart(ended)
        return {
            "final_obs": observations,
            "_final_obs": ended,
            "final_info": infos,
            "_final_info": ended.copy(),
        }

    def _report(self, out: Outcomes, present: Array) -> tuple[Any, dict[str, Any]]:
        if self.render_mode == "human":
            self.render()
        elif self._frames:
            for kept, frame, due in zip(
                self._frames, self.display.render() or (), present, strict=True
            ):
                kept += [frame] * int(due)
        view, batch = self.view, self.view.new_batch()
        self._threads.run(lambda tables, start, stop: view.write(tables, start, stop, batch))
        return batch, self._info(out, present)

    def _info(self, out: Outcomes, present: Array) -> dict[str, Any]:
        masks = self._masks.take()
        masks[...] = self.actions.masks
        return {
            "cost": out.cost,
            "_cost": present.copy(),
            "served": out.served,
            "_served": present.copy(),
            "illegal": out.illegal,
            "_illegal": present.copy(),
            "action_mask": masks,
            "_action_mask": present.copy(),
            "cost_per_request": out.cost_per_request,
            "_cost_per_request": present.copy(),
            "illegal_actions": out.illegal_actions,
            "_illegal_actions": present.copy(),
        }

    def _chosen(self, options: Any) -> Array:
        mask = options.get("reset_mask") if isinstance(options, Mapping) else None
        if mask is None:
            return self._everywhere
        chosen = np.asarray(mask)
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool:
            raise WhenvError(f"reset_mask must be {self.num_envs} booleans, one for each lane")
        if not self._started and not chosen.all():
            raise ResetNeeded("the first reset must start every lane: leave out reset_mask")
        return chosen

    def _seeds(self, seed: Any) -> list[int | None]:
        if seed is None:
            return [None] * self.num_envs
        if np.asarray(seed, object).ndim == 0:
            first = checked_seed(seed)
            return list(range(first, first + self.num_envs))
        if len(seed) != self.num_envs:
            raise WhenvError(f"got {len(seed)} seeds: give one, or {self.num_envs}, one a lane")
        return [None if each is None else checked_seed(each) for each in seed]

    def render(self) -> tuple[Any, ...] | None:
        if self._frames:  # Each lane's frames since its reset, or since they were last asked for.
            kept, self._frames = self._frames, [[] for _ in self._frames]
            return tuple(kept)
        frames = self.display.render()
        return None if frames is None else tuple(frames)

    def close_extras(self, **kwargs: Any) -> None:
        if hasattr(self, "_threads"):  # Gymnasium 1.2 also closes an env that failed to build.
            self._threads.close()
            self.display.close()

    def action_masks(self) -> Array:
        """The legal actions, as booleans `[lane, action]`."""
        self.simulation.instance(0)
        return self.actions.masks.astype(bool)

    @property
    def by_lane(self) -> Lanes:
        return Lanes(self, self._single, self._step_limit, self._added)

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """An attribute of the single env, or the result of its method, for each lane."""
        return self.by_lane.call(name, *args, **kwargs)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Give the lanes generators, or attributes of your own. A list has one for each."""
        values = values if isinstance(values, list | tuple) else [values] * self.num_envs
        if len(values) != self.num_envs:
            raise WhenvError(f"got {len(values)} values: give one, or {self.num_envs}, one a lane")
        self.by_lane.set(name, dict(enumerate(values)))

    def set_generators(self, generators: Mapping[int, Generator]) -> None:
        if not all(isinstance(each, Generator) for each in generators.values()):
            raise WhenvError("np_random takes NumPy generators, as from np.random.default_rng")
        self._streams.update({lane: (each, -1) for lane, each in generators.items()})

    def _stream(self, lane: int) -> tuple[Generator, int]:
        return self._streams.get(lane) or self._streams.setdefault(lane, seeding.np_random())

    @property  # type: ignore[misc]
    def np_random(self) -> tuple[Generator, ...]:  # type: ignore[override]
        return tuple(self._stream(lane)[0] for lane in range(self.num_envs))

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        return tuple(self._stream(lane)[1] for lane in range(self.num_envs))

    @property
    def par(self) -> float:
        return self.simulation.par

    @property
    def instance(self) -> tuple[Instance, ...]:
        return tuple(map(self.simulation.instance, range(self.num_envs)))

    @property
    def present(self) -> tuple[Observation, Array | None]:
        self.simulation.instance(0)
        return self.simulation.arrays, self.view.rows

    @property
    def served(self) -> tuple[int, ...]:
        return tuple(self.simulation.state.progress["served"].tolist())


def _autoreset_mode(mode: AutoresetMode | str) -> AutoresetMode:
    try:
        return AutoresetMode(mode)
    except ValueError:
        raise unknown_name("autoreset_mode", mode, [m.value for m in AutoresetMode]) from None


__getattr__ = moved_from(__name__)
