"""Type names that the whole package shares."""

from typing import Any, Literal

from numpy.typing import NDArray

Array = NDArray[Any]
Cell = tuple[int, int]
"""`(x, y)`, with `y = 0` at the bottom."""
Kind = Literal["attic", "warehouse"]
Motion = Literal["swap", "slide"]
Observation = dict[str, Array]
"""The state view."""
