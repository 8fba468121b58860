"""How long a run may train, and how much of that it has used."""

import math
import numbers
from dataclasses import dataclass

from whenv.core.errors import WhenvError, whole_number

DEFAULT_MINUTES = 2


@dataclass
class Budget:
    """All counts include the earlier sittings of a resumed run."""

    steps: int = 0
    seconds: float = 0.0
    max_steps: int | None = None
    max_seconds: float | None = None

    def extend(self, minutes: float | None, steps: int | None) -> None:
        """Allow this much more, whichever ends first. With neither, a run keeps what it had."""
        if minutes is None and steps is None:
            if self.max_steps is None and self.max_seconds is None:
                self.max_seconds = 60 * DEFAULT_MINUTES
            return
        if minutes is not None and not (
            isinstance(minutes, numbers.Real) and 0 < minutes < math.inf
        ):
            raise WhenvError(f"minutes={minutes!r} is not a length of time: give a number above 0")
        more = None if steps is None else whole_number("steps", steps, 1, 10**12)
        self.max_steps = None if more is None else self.steps + more
        self.max_seconds = None if minutes is None else self.seconds + 60 * minutes

    @property
    def used(self) -> float:
        """From 0 to 1."""
        pairs = (self.steps, self.max_steps), (self.seconds, self.max_seconds)
        return min(1.0, max((spent / most for spent, most in pairs if most), default=1.0))
