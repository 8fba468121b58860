"""`whenv.watch`: a video of policies side by side, which plays in a notebook."""

import base64
import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from whenv.benchmark.cases import env_arguments_in
from whenv.benchmark.labels import Policies, labelled, name_of, named
from whenv.core.errors import WhenvError, checked_path, whole_number
from whenv.core.files import write_atomically
from whenv.core.limits import MAX_REQUESTS
from whenv.core.progress import progress
from whenv.core.types import Cell
from whenv.floors.floor import Floor
from whenv.playback.lineup import Lineup, check_skip, checked_speed, skip_ahead
from whenv.playback.race import PolicyPlayer
from whenv.render.scene import Look
from whenv.workloads import Replay
from whenv.workloads.specs import WorkloadSpec, as_workload


@dataclass(frozen=True)
class Video:
    """An MP4 in memory. As a cell's value it plays in the page, and is saved with the notebook.

    Attributes:
        mp4: The file's content.
        costs: Each policy's cost per request, in this one episode.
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
    env: str = "AtticSwap",
    workload: WorkloadSpec = "zipf",
    policies: Policies | None = None,
    *,
    requests: int | None = None,
    seed: int = 0,
    skip: int = 0,
    speed: float | None = None,
    overlay: bool = False,
    size: tuple[int, int] | None = None,
    access: Iterable[Cell] | None = None,
    floor: Floor | str | os.PathLike[str] | None = None,
    boxes: int | None = None,
    lookahead: int = 0,
    robots: int | None = None,
    window: int | None = None,
    turn: int | None = None,
    lift: int | None = None,
    pick: int | None = None,
) -> Video:
    """Record policies side by side, on the same requests. It needs no display.

    Args:
        env: An id or a short name.
        workload: What an env's `workload` takes.
        policies: What `make_policy` takes, a list of up to 12, or a dict of them by name. By
            default `block-lru`, or `nearest` on a fleet.
        requests: The length of the episode; by default 30 after those skipped, or 5 a robot.
        seed: Fixes the placement, the requests and random policies.
        skip: How many requests to play unseen first. They count in the cost.
        speed: The pace of the motion. By default 1, but a long video is sped up.
        overlay: Whether to draw Block-LRU's containers or, on a fleet, where robots were blocked.
        size: The floor's width and height. By default the env's, or enough for a log's items.
        access: The cells of the access points.
        floor: A `Floor`, a text map or its path, in place of `size` and `access`.
        boxes: How many boxes there are. By default 90% of the slots, or a log's items.
        lookahead: How many later requests policies see. Not for a fleet.
        robots: A fleet's robots; by default 8.
        window: How many of a fleet's requests can be open; by default 4 a robot, and 32 at least.
        turn: The ticks that a robot takes to turn; by default 1.
        lift: The ticks to lift a box or put it down; by default 3.
        pick: The ticks to serve a request; by default 5.

    Returns:
        The video. It has `save(path)`, and each policy's cost per request in `costs`.

    Example:
        >>> video = watch("AtticSwap", "zipf", ["direct", "nearest"], requests=1, speed=8)
        >>> list(video.costs)
        ['direct', 'nearest']
    """
    look = Look(1 if speed is None else checked_speed(speed), overlay)
    skip = whole_number("skip", skip, 0, MAX_REQUESTS)
    arguments = env_arguments_in(locals() | {"lookahead": lookahead or None})
    given = [] if policies is None else labelled("policies", policies)
    specs = named((name or name_of(spec), spec) for name, spec in given)
    demand = as_workload(workload)
    title = demand.log.name if isinstance(demand, Replay) else name_of(workload)
    lineup = Lineup(env, demand, title, seed, arguments, lambda note: print(note, file=sys.stderr))
    if requests is None:
        lineup.end_after(skip + lineup.in_a_video)
    players = lineup.players(list(specs.items()))
    check_skip(players, skip)
    if speed is None:
        look.speed = lineup.fitting_speed(players[0].now.total - skip)
    skip_ahead(players, skip)
    with tempfile.TemporaryDirectory(prefix="whenv-") as folder:
        film(path := Path(folder, "watch.mp4"), lineup, players, look)
        return Video(
            path.read_bytes(), {each.label.name: each.now.cost_per_request for each in players}
        )


def film(path: Path, lineup: Lineup, players: Sequence[PolicyPlayer], look: Look) -> None:
    """Record the rest of the episode."""
    from whenv.playback.recording import record  # These load pygame.
    from whenv.render.painter import Painter

    race = lineup.race(players)
    painter = Painter(lineup.settings, len(players), lineup.workload_name)
    with progress("recording", players[0].now.total) as report:
        record(path, painter, race, look, lambda: report(race.served))
