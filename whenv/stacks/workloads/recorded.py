"""A recorded flow as a workload."""

from dataclasses import dataclass

from numpy.random import Generator

from whenv.core.errors import WhenvError
from whenv.logs.flow.flow import Flow
from whenv.stacks.floors.floor import StackFloor


@dataclass(frozen=True)
class Recorded:
    """A flow that happened. What comes before an episode is its history, and leaves its stock.

    Unlike other workloads this one may have too few requests, and the episode then terminates.

    Args:
        flow: From `whenv.read_flow`.
        part: The stretch that episodes keep to, as shares of the requests.
        from_start: Whether episodes start where the stretch does, and not where the seed says.
        floor: The floor that it happened on, which an env then takes unless it is given another.

    Example:
        >>> flow = whenv.Flow(np.array([[0, -1, 1], [0, -1, -1]] * 5), np.array([[0, 1, -1, -1]]))
        >>> train, test = Recorded(flow, (0, 0.8)), Recorded(flow, (0.8, 1), from_start=True)
        >>> len(train), len(test)
        (8, 2)
    """

    flow: Flow
    part: tuple[float, float] = (0.0, 1.0)
    from_start: bool = False
    floor: StackFloor | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.flow, Flow):
            raise WhenvError("Recorded takes a flow: get one from whenv.read_flow")
        if not isinstance(self.floor, StackFloor | None):
            raise WhenvError(f"floor={self.floor!r} is not a StackFloor: give one, or None")
        try:
            start, stop = self.part
            is_stretch = 0 <= start < stop <= 1
        except (TypeError, ValueError):
            is_stretch = False
        if not is_stretch:
            raise WhenvError(f"part={self.part} is not a stretch of the flow: give, say, (0, 0.7)")
        if len(self) == 0:
            raise WhenvError(f"part={self.part} of {self.flow.name} is empty: use a longer flow")

    def __len__(self) -> int:
        """The longest episode that it can give."""
        start, stop = self._stretch()
        return stop - start

    def __call__(
        self, rng: Generator, floor: StackFloor, fill: float, count: int
    ) -> tuple[Flow, int]:
        (start, stop), flow = self._stretch(), self.flow
        if not self.from_start:
            start += int(rng.integers(max(0, len(self) - count) + 1))
        return Flow(flow.requests[:stop], flow.lots, flow.stock), start

    def _stretch(self) -> tuple[int, int]:
        return int(self.part[0] * len(self.flow)), int(self.part[1] * len(self.flow))
