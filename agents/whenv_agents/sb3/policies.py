"""Stable-Baselines3 policies that score every row or cell with one small shared network."""

from typing import Any

import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from whenv.chains.views import longlist, planes, shortlist
from whenv.core.errors import WhenvError
from whenv.fleet.views import shortlist as fleet

SHARPNESS = 3.0
"""Scores are multiplied by this, which saves the first part of training."""

_ILLEGAL = -1e8


class Scoring(nn.Module):
    """Stands where Stable-Baselines3 has its `mlp_extractor`: it gives the logits and the value."""

    latent_dim_pi = latent_dim_vf = 1

    def __init__(self, features: int, summary: int, widths: tuple[int, int]) -> None:
        super().__init__()
        self.scorer, self.critic = dense(features, *widths, 1), dense(summary, 64, 64, 1)

    def forward_actor(self, flat: Tensor) -> Tensor:
        logits: Tensor = self(flat)[0]
        return logits

    def forward_critic(self, flat: Tensor) -> Tensor:
        value: Tensor = self(flat)[1]
        return value


class _ScoringPolicy(MaskableActorCriticPolicy):
    """The maskable base class serves plain PPO and A2C too, which pass it no masks."""

    _widths: tuple[int, int]
    _parts: list[Any]  # A module cannot be an attribute before the base class is set up.

    def __init__(
        self,
        observation_space: spaces.Space[Any],
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        widths: tuple[int, int] | None = None,
        use_sde: bool = False,
        **options: Any,
    ) -> None:
        if use_sde or options.get("net_arch") is not None:
            raise WhenvError(
                f"{type(self).__name__} takes neither use_sde nor net_arch: "
                "size it with policy_kwargs={'widths': (64, 64)}"
            )
        scoring: Any = self._scoring(observation_space, action_space, widths or self._widths)
        object.__setattr__(self, "_parts", [scoring])
        self.widths = widths
        super().__init__(observation_space, action_space, lr_schedule, **options)

    def _scoring(self, seen: Any, actions: Any, widths: tuple[int, int]) -> Scoring:
        raise NotImplementedError

    def _build(self, lr_schedule: Schedule) -> None:
        self.mlp_extractor = self._parts[0]
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        options: dict[str, Any] = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"net_arch": None, "widths": self.widths}


class ShortlistPolicy(_ScoringPolicy):
    """For PPO and MaskablePPO on the longlist or any id's shortlist. It plays on any floor.

    `policy_kwargs={"widths": (32, 32)}` sets its two hidden layers.

    Example:
        >>> from stable_baselines3 import PPO
        >>> from whenv_agents import make_training_env
        >>> model = PPO(ShortlistPolicy, make_training_env("AtticSwap", 128), n_steps=64)
    """

    __module__ = "whenv_agents"  # Saved models name their class, and this name is public.
    _widths = (32, 32)

    def _scoring(self, seen: Any, actions: Any, widths: tuple[int, int]) -> Scoring:
        if seen.shape == (shortlist.ROWS, len(shortlist.FEATURES)):
            return _ShortRows(len(shortlist.FEATURES), widths)
        if seen.shape in [(view.ROWS, len(view.FEATURES)) for view in (longlist, fleet)]:
            return _Rows(seen.shape[1], widths)
        raise WhenvError(
            "ShortlistPolicy reads a list of links: make the env with view='shortlist' or "
            "'longlist'. For view='planes' there is PlanesPolicy"
        )


class PlanesPolicy(_ScoringPolicy):
    """For PPO and MaskablePPO on the planes of a chain id. It rules out illegal cells by itself.

    `policy_kwargs={"widths": (16, 16)}` sets its two hidden layers.

    Example:
        >>> from stable_baselines3 import PPO
        >>> from whenv_agents import make_training_env
        >>> model = PPO(PlanesPolicy, make_training_env("AtticSwap", 64, view="planes"), n_steps=32)
    """

    __module__ = "whenv_agents"
    _widths = (16, 16)

    def _scoring(self, seen: Any, actions: Any, widths: tuple[int, int]) -> Scoring:
        channels, *plane = seen.shape or (0,)
        if len(plane) != 2 or channels != len(planes.CHANNELS):
            raise WhenvError(
                "PlanesPolicy reads the planes: make the env with view='planes'. "
                "For view='shortlist' there is ShortlistPolicy"
            )
        if actions != spaces.Discrete(plane[0] * plane[1] + 1):
            raise WhenvError("PlanesPolicy chooses links: on a Moves id use 'MlpPolicy'")
        return _Cells(plane[0], plane[1], widths)


class _Rows(Scoring):
    def __init__(self, features: int, widths: tuple[int, int]) -> None:
        super().__init__(features, 2 * features, widths)
        self._features = features

    def forward(self, flat: Tensor) -> tuple[Tensor, Tensor]:
        rows = self._rows(flat.reshape(len(flat), -1, self._features))
        summary = torch.cat([rows[:, 0], rows.mean(1)], 1)
        return SHARPNESS * self.scorer(rows)[..., 0], self.critic(summary)

    def _rows(self, rows: Tensor) -> Tensor:
        return rows


class _ShortRows(_Rows):
    def _rows(self, rows: Tensor) -> Tensor:
        """Costs add up, so the lengths that the view has squashed are made linear again."""
        squashed = rows[..., :3].clamp(-0.9, 0.9)
        return torch.cat([2 * squashed / (1 - squashed.abs()), 2 * rows[..., 3:]], -1)


class _Cells(Scoring):
    """Describes each slot by its box and by its distances to the head, origin and access points."""

    _FEATURES = 12
    _xy: Tensor

    def __init__(self, height: int, width: int, widths: tuple[int, int]) -> None:
        super().__init__(self._FEATURES, self._FEATURES + 1, widths)
        self._plane = height, width
        y, x = torch.meshgrid(torch.arange(height), torch.arange(width), indexing="ij")
        self.register_buffer("_xy", torch.stack([x.ravel(), y.ravel()]).float(), persistent=False)

    def forward(self, flat: Tensor) -> tuple[Tensor, Tensor]:
        seen = flat.reshape(len(flat), len(planes.CHANNELS), -1)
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
        logits = flat.new_full((len(flat), seen.shape[-1] + 1), _ILLEGAL)
        logits[:, slots] = scores.masked_fill(drafted + no_choice > 0, _ILLEGAL)
        logits[:, -1] = (scores * origin).sum(1)  # Close is the link to the origin.
        own = cells[:, torch.arange(len(flat)), origin.argmax(1)]
        room = (free * link).sum(1) / free.sum(1).clamp(1)
        return logits, self.critic(torch.cat([own, room[None]]).T)

    def _survey(self, seen: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The slots with their places, mean distances to the access points, and digging."""
        slot, corridor = seen[0] == 1, (seen[0] == 0.5).reshape(1, *self._plane)
        slots, reached = slot.nonzero()[:, 0], corridor
        blockers = torch.zeros_like(corridor, dtype=seen.dtype)
        for _ in range(4 * int(corridor.any())):
            reached = nn.functional.max_pool2d(reached.float(), 3, 1, 1) > 0
            blockers += ~reached
        blockers, xy = blockers.ravel()[slots], self._xy[:, slots]
        distance = (xy[..., None] - self._xy[:, None, seen[2] == 1]).abs().sum(0).mean(1)
        digging = blockers * (2 * blockers + 4)
        unit = (distance + digging).mean().clamp(1) / 2
        return slots, xy / unit, (distance + digging) / unit, digging / unit


def dense(inputs: int, first: int, second: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Linear(inputs, first),
        nn.ReLU(inplace=True),
        nn.Linear(first, second),
        nn.ReLU(inplace=True),
        nn.Linear(second, outputs),
    )
