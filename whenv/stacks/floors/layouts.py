"""The maps of the default floor and of a yard, at any size."""

import math

from whenv.core.errors import WhenvError
from whenv.stacks.limits import MAX_STACKS

DEFAULT_LEVELS = 2
_DEEP, _WIDTH = 3, 18


def block_map(width: int = _WIDTH, blocks: int = 1) -> str:
    """A row of stacks along the top wall, and below it `blocks` double rows between corridors."""
    block = [f"#.{'o' * (width - 2)}.#"] * (2 * _DEEP) + [f"#{'.' * width}#"]
    bottom = ["#"] * (width + 2)
    bottom[round(5 * width / _WIDTH)] = bottom[round(13 * width / _WIDTH)] = "O"
    top = [f"#{'o' * width}#"] * _DEEP
    return "\n".join([*top, f"I{'.' * width}#", *block * blocks, "".join(bottom)])


def yard_map(width: int, rows: int) -> str:
    """A rectangle of slots for a crane, above a road with a dock at each end."""
    return "\n".join([*[f"#{'o' * width}#"] * rows, f"I{'.' * width}O"])


def map_that_holds(places: int, levels: int, reach: str = "side") -> str:
    """The default floor, grown in about its own proportions until it has so many places."""
    stacks = math.ceil(places / (_DEEP * levels))
    if stacks * (_DEEP if reach == "top" else 1) > 0.99 * MAX_STACKS:
        raise WhenvError(
            f"{places:,} places on {levels} levels need too many stacks, for the limit is "
            f"{MAX_STACKS:,}: use more levels, a floor with deeper stacks, or more units a box"
        )
    blocks = max(1, round(math.sqrt(stacks / 32)))
    return block_map(max(_WIDTH, math.ceil((stacks + 4 * blocks) / (1 + 2 * blocks))), blocks)
