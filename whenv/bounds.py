"""`whenv.lower_bound` and `whenv.optimum`, which go by the sort of floor that they are given."""

from typing import overload

from numpy.typing import ArrayLike

from whenv.chains import bounds as chains
from whenv.core.errors import WhenvError
from whenv.floors.floor import Floor
from whenv.stacks import bounds as stacks
from whenv.stacks.floors.floor import StackFloor

_LIFT, _TRAVEL = 10, 1


@overload
def lower_bound(
    floor: Floor,
    placement: ArrayLike,
    requests: ArrayLike,
    *,
    single_moves: bool = ...,
    thorough: bool = ...,
) -> int: ...
@overload
def lower_bound(
    floor: StackFloor,
    placement: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None = ...,
    history: ArrayLike | None = ...,
    *,
    lift: float = ...,
    travel: float = ...,
) -> float: ...
def lower_bound(
    floor: Floor | StackFloor,
    placement: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None = None,
    history: ArrayLike | None = None,
    *,
    single_moves: bool = False,
    thorough: bool = False,
    lift: float = _LIFT,
    travel: float = _TRAVEL,
) -> float:
    """A total cost that no policy beats, even one that knows the future.

    For an env's episode, call `lower_bound(env.unwrapped.floor, *env.unwrapped.instance)`.

    Args:
        floor: A `Floor` of chains, or a `StackFloor`.
        placement: An `(x, y)` for each box. In stacks, each stack's lots, back first.
        requests: Rows of a box and the index of an access point. In stacks, of lot, dock and
            direction.
        lots: In stacks, rows of item, size, due request and dock. By default sizes are 1.
        history: In stacks, the requests that came before. They cost nothing.
        single_moves: In chains, give the bound that holds for any swaps or slides, as on the
            `Moves` ids.
        thorough: In chains, spend some seconds on a bound that is never lower, and often higher
            where there are several access points.
        lift: In stacks, the cost of each move.
        travel: In stacks, the cost of each cell of a move's distance.

    Returns:
        The bound on the cost of all the requests: an integer in chains, and a float in stacks.

    Raises:
        WhenvError: If the boxes or the requests do not fit the floor.

    Example:
        >>> lower_bound(Floor("attic", "swap", (3, 1)), [(0, 0), (1, 0)], [(0, 0), (1, 0)])
        4
        >>> lower_bound(StackFloor.bay(2, tiers=2), [[0, 1], []], [(0, 0, -1)], lift=1, travel=0)
        2.0
    """
    if not isinstance(floor, StackFloor):
        _check_no_stacks(lots, history, lift, travel)
        return chains.lower_bound(
            floor, placement, requests, single_moves=single_moves, thorough=thorough
        )
    if single_moves or thorough:
        raise WhenvError("`single_moves` and `thorough` are for chains: on a StackFloor, drop them")
    return stacks.lower_bound(floor, placement, requests, lots, lift=lift, travel=travel)


@overload
def optimum(floor: Floor, placement: ArrayLike, requests: ArrayLike) -> int: ...
@overload
def optimum(
    floor: StackFloor,
    placement: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None = ...,
    history: ArrayLike | None = ...,
    *,
    lift: float = ...,
    travel: float = ...,
) -> float: ...
def optimum(
    floor: Floor | StackFloor,
    placement: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None = None,
    history: ArrayLike | None = None,
    *,
    lift: float = _LIFT,
    travel: float = _TRAVEL,
) -> float:
    """The least total cost of a tiny instance, for a policy that knows the future.

    Args:
        floor: A `Floor` of chains, or a `StackFloor`.
        placement: An `(x, y)` for each box. In stacks, each stack's lots, back first.
        requests: Rows of a box and the index of an access point. In stacks, of lot, dock and
            direction.
        lots: In stacks, rows of item, size, due request and dock. By default sizes are 1.
        history: In stacks, the requests that came before. They cost nothing.
        lift: In stacks, the cost of each move.
        travel: In stacks, the cost of each cell of a move's distance.

    Returns:
        The cost of all the requests: an integer in chains, and a float in stacks.

    Raises:
        WhenvError: If the instance is too large, or does not fit the floor. `lower_bound` takes
            any size.

    Example:
        >>> optimum(Floor("attic", "swap", (3, 1)), [(0, 0), (1, 0)], [(0, 0), (1, 0)])
        4
        >>> optimum(StackFloor.bay(2, tiers=2), [[0, 1], []], [(0, 0, -1)], lift=1, travel=0)
        2.0
    """
    if isinstance(floor, StackFloor):
        return stacks.optimum(floor, placement, requests, lots, lift=lift, travel=travel)
    _check_no_stacks(lots, history, lift, travel)
    return chains.optimum(floor, placement, requests)


def _check_no_stacks(lots: object, history: object, lift: float, travel: float) -> None:
    if lots is not None or history is not None or (lift, travel) != (_LIFT, _TRAVEL):
        raise WhenvError(
            "`lots`, `history`, `lift` and `travel` are for a StackFloor: on this floor, drop them"
        )
