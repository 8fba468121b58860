"""The lanes of a native vector env one by one, as Gymnasium's `call` and `set_attr` see them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import gymnasium as gym

from whenv.core.errors import WhenvError
from whenv.envs.display import METADATA
from whenv.envs.spec import for_json

_BY_LANE = ("instance", "served", "np_random", "np_random_seed")
_SHARED = ("floor", "par", "settings", "display", "render_mode")
_NOT_BY_LANE = ("reset", "step", "unwrapped")


@dataclasses.dataclass
class Lanes:
    _envs: Any
    _arguments: dict[str, Any]  # these and `_step_limit` would make a single env like each lane
    _step_limit: int | None
    _added: dict[str, list[Any]]  # the attributes that `set` has added, by lane

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        envs, count = self._envs, int(self._envs.num_envs)
        if name in _NOT_BY_LANE:
            raise WhenvError(
                f"a lane has no {name} of its own: use the vector env's, with reset_mask to reset "
                "some lanes, or make it with vectorization_mode='sync'"
            )
        if name == "get_wrapper_attr":
            return self._values(*args, **kwargs)
        if name == "has_wrapper_attr":
            return (self.has(*args, **kwargs),) * count
        if name == "action_masks":
            return tuple(envs.action_masks(*args, **kwargs))
        if name in ("render", "close"):
            method = envs.render if name == "render" else envs.close_extras
            return method(*args, **kwargs) or (None,) * count
        values = self._values(name)
        return tuple(each(*args, **kwargs) if callable(each) else each for each in values)

    def has(self, name: str) -> bool:
        own = (*self._envs.lane_attributes, *self._envs.shared_attributes, *self._added)
        known = (*own, *_BY_LANE, *_SHARED, *_NOT_BY_LANE, "action_masks", "render", "close")
        return name in (*known, "spec", "metadata", "action_space", "observation_space")

    def set(self, name: str, values: Mapping[int, Any]) -> None:
        """Set an attribute on some lanes. `values` maps each of them to its value."""
        if name == "np_random":
            self._envs.set_generators(values)
        elif self.has(name) or name in self._envs.settings.defaults:
            raise WhenvError(f"cannot set {name!r}: the lanes share their settings. Make a new env")
        else:
            own = self._added.setdefault(name, [None] * self._envs.num_envs)
            for lane, value in values.items():
                own[lane] = value

    def _values(self, name: str) -> tuple[Any, ...]:
        envs, count = self._envs, int(self._envs.num_envs)
        if name in (*_BY_LANE, *envs.lane_attributes, *self._added):
            return tuple(self._added[name] if name in self._added else getattr(envs, name))
        if name == "spec":
            spec = gym.spec(envs.settings.env_id)
            spec = dataclasses.replace(
                spec, kwargs=dict(self._arguments), max_episode_steps=self._step_limit
            )
            return (for_json(spec, envs.settings),) * count
        if name == "metadata":
            return (METADATA,) * count
        if name in ("action_space", "observation_space"):
            return (getattr(envs, f"single_{name}"),) * count
        if name in (*_SHARED, *envs.shared_attributes):
            return (getattr(envs, name),) * count
        if self.has(name):
            raise WhenvError(f"a lane has no {name} to hand out: use the vector env's own")
        raise AttributeError(f"the lanes have no attribute {name!r}")
