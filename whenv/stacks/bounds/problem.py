"""The checks in front of the bound and the optimum."""

from numpy.typing import ArrayLike

from whenv.stacks.floors.floor import StackFloor
from whenv.stacks.instances import StackInstance, checked_instance
from whenv.stacks.limits import MAX_PRICE
from whenv.stacks.rules.state import Tables
from whenv.stacks.tables import stack_tables
from whenv.stacks.workloads.synthetic import checked_number


def checked_problem(
    floor: StackFloor,
    stock: ArrayLike,
    requests: ArrayLike,
    lots: ArrayLike | None,
    lift: float,
    travel: float,
) -> tuple[Tables, StackInstance]:
    lift = checked_number("lift", lift, 0, MAX_PRICE)
    travel = checked_number("travel", travel, 0, MAX_PRICE)
    return stack_tables(floor, lift, travel), checked_instance(floor, stock, requests, lots)
