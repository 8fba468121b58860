"""`whenv.watch`: a video of policies side by side, which plays in a notebook."""

import base64
import os
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Unpack

from whenv.benchmark.cases import default_workload
from whenv.benchmark.labels import Policies, labelled, name_of, named
from whenv.core.errors import WhenvError, checked_path, whole_number
from whenv.core.files import write_atomically
from whenv.core.limits import MAX_REQUESTS
from whenv.core.progress import progress
from whenv.core.registry import DEFAULT_ENV, family_of
from whenv.envs.arguments import EnvArguments, chosen
from whenv.playback.lineup import Lineup, check_skip, checked_speed, skip_ahead
from whenv.playback.race import PolicyPlayer
from whenv.render.scene import Look, cost_of
from whenv.workloads.specs import WorkloadSpec


@dataclass(frozen=True)
class Video:
    """An MP4 in memory. As a cell's value it plays in the page, and is saved with the notebook.

    Attributes:
        mp4: The file's content.
        costs: Each policy's cost per request, in this one episode; None if it stalled.
    """

    mp4: bytes = field(repr=False)
    costs: dict[str, float | None]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file.

        Args:
            path: A name that ends in .mp4. A file of that name is replaced.

        Example:
            >>> video = watch(size=(5, 3), policies="direct", requests=1, speed=8)
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     video.save(f"{folder}/race.mp4")
            ...     os.listdir(folder)
            ['race.mp4']
        """
        if (file := checked_path(path)).suffix.lower() != ".mp4":
            raise WhenvError(
                f"{str(file)!r} does not end in .mp4: for a GIF, use whenv watch --out"
            )
        write_atomically(file, self.mp4)

    def _repr_html_(self) -> str:
        source = f"data:video/mp4;base64,{base64.b64encode(self.mp4).decode()}"
        options = 'controls autoplay muted loop playsinline style="max-width: 100%"'
        return f'<video src="{source}" {options}></video>'


def watch(
    env: str = DEFAULT_ENV,
    workload: WorkloadSpec | None = None,
    policies: Policies | None = None,
    *,
    requests: int | None = None,
    seed: int = 0,
    skip: int = 0,
    speed: float | None = None,
    overlay: bool = False,
    **arguments: Unpack[EnvArguments],
) -> Video:
    """Record policies side by side, on the same requests. It needs no display.

    Args:
        env: An id or a short name.
        workload: What an env's `workload` takes; by default the env's own.
        policies: What `make_policy` takes, a list of up to 12, or a dict of them by name. By
            default the env's reference, such as `block-lru`.
        requests: The length of the episode; by default 30 after those skipped, or 5 a robot.
            A log on the clock is shown whole, or its first day if it is long.
        seed: Fixes the placement, the requests and random policies.
        skip: How many requests to play unseen first. They count in the cost.
        speed: The pace of the motion. By default 1, but a long video is sped up.
        overlay: Whether to draw the env's overlay, such as Block-LRU's containers.
        **arguments: The env's: see `EnvArguments`.

    Returns:
        The video. It has `save(path)`, and each policy's cost per request in `costs`.

    Example:
        >>> video = watch("AtticSwap", "zipf", ["direct", "nearest"], requests=1, speed=8)
        >>> list(video.costs)
        ['direct', 'nearest']
    """
    look = Look(1 if speed is None else checked_speed(speed), overlay)
    skip = whole_number("skip", skip, 0, MAX_REQUESTS)
    options = chosen({**arguments, "requests": requests})
    given = [] if policies is None else labelled("policies", policies)
    specs = named((name or name_of(spec), spec) for name, spec in given)
    spec = default_workload(env) if workload is None else workload
    demand, log, *_ = family_of(env).settings.read_workload(spec)
    title = log or name_of(spec)
    lineup = Lineup(env, demand, title, seed, options, lambda note: print(note, file=sys.stderr))
    if requests is None:
        lineup.end_after(skip + lineup.in_a_video)
    players = lineup.players(list(specs.items()))
    check_skip(players, skip)
    if speed is None:
        look.speed = lineup.fitting_speed(players, skip)
    skip_ahead(players, skip)
    with tempfile.TemporaryDirectory(prefix="whenv-") as folder:
        film(path := Path(folder, "watch.mp4"), lineup, players, look)
        return Video(path.read_bytes(), {each.label.name: cost_of(each.now) for each in players})


def film(path: Path, lineup: Lineup, players: Sequence[PolicyPlayer], look: Look) -> None:
    """Record the rest of the episode."""
    from whenv.playback.recording import record  # These load pygame.
    from whenv.render.painter import Painter

    race = lineup.race(players)
    painter = Painter(lineup.settings, len(players), lineup.workload_name)
    with progress("recording", players[0].now.total) as report:
        record(path, painter, race, look, lambda: report(race.served))
