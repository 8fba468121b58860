"""The Stable-Baselines3 networks that only chains have."""

from typing import Any

import torch
from gymnasium import spaces
from torch import Tensor, nn

from whenv.chains.views import planes
from whenv.core.errors import WhenvError
from whenv_agents.sb3.policies import SHARPNESS, Layers, Rows, Scoring, ScoringPolicy

_ILLEGAL = -1e8
_GROUND, _ACCESS = map(planes.CHANNELS.index, ("ground", "access"))


class PlanesPolicy(ScoringPolicy):
    """For PPO and MaskablePPO on the planes of a chain id. It rules out illegal cells by itself.

    `policy_kwargs={"widths": (16, 16)}` sets its hidden layers, and `activation_fn` replaces ReLU.

    Example:
        >>> from stable_baselines3 import PPO
        >>> from whenv_agents import make_training_env
        >>> model = PPO(PlanesPolicy, make_training_env("AtticSwap", 64, view="planes"), n_steps=32)
    """

    __module__ = "whenv_agents"
    _widths = (16, 16)

    def _scoring(self, seen: Any, actions: Any, layers: Layers) -> Scoring:
        channels, *plane = seen.shape or (0,)
        if len(plane) != 2 or channels != len(planes.CHANNELS):
            raise WhenvError(
                "PlanesPolicy reads the planes: make the env with view='planes'. "
                "For view='shortlist' there is ShortlistPolicy"
            )
        if actions != spaces.Discrete(plane[0] * plane[1] + 1):
            raise WhenvError("PlanesPolicy chooses links: on a Moves id use 'MlpPolicy'")
        return Cells(plane[0], plane[1], layers)


class ShortRows(Rows):
    def _rows(self, rows: Tensor) -> Tensor:
        """The view squashes three lengths into (-1, 1). Undo that, since costs are their sums."""
        squashed = rows[..., :3].clamp(-0.9, 0.9)
        return torch.cat([2 * squashed / (1 - squashed.abs()), 2 * rows[..., 3:]], -1)


class Cells(Scoring):
    """Describes each slot by its box and by its distances to the head, origin and access points."""

    _FEATURES = 12
    _xy: Tensor

    def __init__(self, height: int, width: int, layers: Layers) -> None:
        super().__init__(self._FEATURES, self._FEATURES + 1, layers)
        self._plane = height, width
        y, x = torch.meshgrid(torch.arange(height), torch.arange(width), indexing="ij")
        self.register_buffer("_xy", torch.stack([x.ravel(), y.ravel()]).float(), persistent=False)

    def forward(self, flat: Tensor) -> tuple[Tensor, Tensor]:
        """The lanes of each floor are scored together."""
        seen = flat.reshape(len(flat), len(planes.CHANNELS), -1)
        floors = seen[:, [_GROUND, _ACCESS]].flatten(1)
        if not torch.equal(2 * floors, (2 * floors).round().clamp(0, 2)) or not floors.any(1).all():
            raise WhenvError(
                "PlanesPolicy reads the floor from the planes, and a wrapper has changed their "
                "values: leave it out, or give VecNormalize norm_obs=False"
            )
        logits, values = flat.new_empty(len(flat), seen.shape[-1] + 1), flat.new_empty(len(flat), 1)
        left = torch.ones_like(floors[:, 0], dtype=torch.bool)
        while left.any():
            same = (floors == floors[left.nonzero()[0]]).all(1)
            if same.all():
                return self._on_one_floor(seen)
            logits[same], values[same] = self._on_one_floor(seen[same])
            left &= ~same
        return logits, values

    def _on_one_floor(self, seen: Tensor) -> tuple[Tensor, Tensor]:
        slots, xy, depth, digging = self._survey(seen[0])
        _, empty, _, origin, head, drafted, recency, heat, urgency = seen[..., slots].unbind(1)

        def distance_to(mark: Tensor) -> Tensor:
            return ((mark @ xy.T)[..., None] - xy).abs().sum(1)

        def at_head(plane: Tensor) -> Tensor:
            return (plane * head).sum(1, keepdim=True).expand_as(head)

        free = empty + origin
        link, back = distance_to(head), distance_to(origin)
        heat, recency = 3 * heat * (1 - free), torch.maximum(recency, urgency) * (1 - free)
        rise = depth - at_head(depth)
        cells = torch.stack(
            [
                *(free, link, back * (1 - free), link + back - at_head(back), rise, at_head(depth)),
                *(digging.expand_as(free), heat, recency, at_head(heat), at_head(recency)),
                at_head(heat) * rise,
            ]
        )
        scores = SHARPNESS * self.scorer(cells.flatten(1).T).view_as(free)
        no_choice = at_head(free)
        logits = seen.new_full((len(seen), seen.shape[-1] + 1), _ILLEGAL)
        logits[:, slots] = scores.masked_fill(drafted + no_choice > 0, _ILLEGAL)
        logits[:, -1] = (scores * origin).sum(1)  # Close is the link to the origin.
        own = cells[:, torch.arange(len(seen)), origin.argmax(1)]
        room = (free * link).sum(1) / free.sum(1).clamp(1)
        return logits, self.critic(torch.cat([own, room[None]]).T)

    def _survey(self, seen: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The slots with their places, mean distances to the access points, and digging."""
        slot, corridor = seen[_GROUND] == 1, (seen[_GROUND] == 0.5).reshape(1, *self._plane)
        slots, reached = slot.nonzero()[:, 0], corridor
        blockers = torch.zeros_like(corridor, dtype=seen.dtype)
        for _ in range(4 * int(corridor.any())):
            reached = nn.functional.max_pool2d(reached.float(), 3, 1, 1) > 0
            blockers += ~reached
        blockers, xy = blockers.ravel()[slots], self._xy[:, slots]
        distance = (xy[..., None] - self._xy[:, None, seen[_ACCESS] == 1]).abs().sum(0).mean(1)
        digging = blockers * (2 * blockers + 4)
        unit = (distance + digging).mean().clamp(1) / 2
        return slots, xy / unit, (distance + digging) / unit, digging / unit
