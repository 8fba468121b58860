"""The `rgb_array` and `human` modes of an env."""

import logging
from collections.abc import Sequence
from functools import cached_property

from whenv.core.errors import WhenvError
from whenv.core.limits import MAX_STATE_BYTES
from whenv.core.simulation import Simulation
from whenv.core.types import Array
from whenv.render.painter import Painter, as_array
from whenv.render.renderer import renderer_of
from whenv.render.scene import Label, Look
from whenv.render.tracker import Tracker
from whenv.render.window import NoDisplayError, Window, playback_hint

_LANES_IN_WINDOW = 4


class Viewer:
    """Holds an env's pygame objects. It is made on first use and left out of copies."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._tracker: Tracker | None = None
        self._dismissed = False

    def frames(self, label: Label, overlay: bool, numbered: bool) -> list[Array]:
        simulation, painter = self._simulation, self._painter
        needed = 3 * simulation.lanes * painter.size[0] * painter.size[1]
        if needed > MAX_STATE_BYTES:
            raise WhenvError(
                f"frames of {simulation.lanes:,} lanes need {needed / 2**30:.1f} GiB, and the "
                f"limit is {MAX_STATE_BYTES // 2**30} GiB: render an env with fewer lanes"
            )
        labels = self._labels(label, simulation.lanes) if numbered else [label] * simulation.lanes
        renderer = renderer_of(simulation.settings)
        scenes = (renderer.still(renderer.snapshot(simulation, at)) for at in range(len(labels)))
        return [
            as_array(painter.paint([scene], [own], overlay))
            for scene, own in zip(scenes, labels, strict=True)
        ]

    def show(self, label: Label, look: Look) -> None:
        """Bring the window up to date. Once the user has closed it, this does nothing."""
        lanes = min(self._simulation.lanes, _LANES_IN_WINDOW)
        if self._tracker is None and not self._dismissed:
            self._simulation.instance(0)
            settings = self._simulation.settings
            painter = Painter(settings, lanes, hints=[playback_hint(settings)])
            try:
                self._tracker = Tracker(Window(painter, look), self._simulation)
            except NoDisplayError as error:
                # Not raised, since Gymnasium's checker tries this mode on every machine.
                logging.getLogger("whenv").warning("%s: use render_mode='rgb_array'", error)
                self._dismissed = True
        if self._tracker is not None:
            self._tracker.catch_up(self._labels(label, lanes))
            if self._tracker.window.closed:
                self.close()

    def close(self) -> None:
        if self._tracker is not None:
            self._tracker.window.close()
        self._tracker, self._dismissed = None, True

    def _labels(self, label: Label, lanes: int) -> Sequence[Label]:
        if self._simulation.lanes == 1:
            return [label]
        return [label._replace(name=f"{label.name}, lane {lane}") for lane in range(lanes)]

    @cached_property
    def _painter(self) -> Painter:
        return Painter(self._simulation.settings)
