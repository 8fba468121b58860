import gymnasium as gym
import numpy as np
import pytest

import whenv
from stacks.yards import make
from whenv import Flow, StackFloor, WhenvError
from whenv.stacks.workloads import Lots, Recorded, Returns, Stays

FLOOR = StackFloor("#oo#\nI..O", levels=2)
IN, OUT = (0, 0, 1), (0, 1, -1)
LOT = (0, 1, -1, -1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"requests": [OUT, IN]}, "request 0 takes a box of lot 0.*cannot leave before it arrives"),
        ({"requests": [IN, OUT, OUT]}, "request 2 takes a box"),
        ({"requests": []}, "empty"),
        ({"requests": [(0, 0)]}, r"rows of 3 whole numbers: give \(lot, dock, direction\)"),
        ({"requests": [(0.5, 0, 1)]}, "whole numbers"),
        ({"requests": [(-1, 0, 1)]}, "number lots from 0"),
        ({"requests": [(0, 0, 0)]}, "direction 0"),
        ({"requests": [(0, 1, 1)]}, r"arrive at dock 1, where none can.*docks \[0\]"),
        ({"requests": [IN, (0, 9, -1)]}, r"leave at dock 9.*docks \[1\]"),
        ({"requests": [(10**8, 0, 1)]}, "the limit is 20,000,000 lots"),
        ({"requests": [(2**40, 0, 1)]}, "a number above"),
        ({"requests": [IN], "stock": [[0, 0, 0], []]}, "does not fit: stack 0 has 2 places"),
        ({"requests": [IN], "stock": [[], [0, 0]], "lots": [(0, 2, -1, -1)]}, "boxes need 4"),
        ({"requests": [IN], "stock": [[0]]}, "has 1 stacks, but the floor has 2"),
        ({"requests": [IN], "stock": [0, 1]}, "not a list of lots for each stack"),
        ({"requests": [IN], "stock": [[-1, 0], []]}, "out of range"),
        ({"requests": [IN], "lots": [(0, 3, -1, -1)]}, "size 3, larger than every stack"),
        ({"requests": [IN], "lots": [(0, 0, -1, -1)]}, "size 0"),
        ({"requests": [IN], "lots": [(-1, 1, -1, -1)]}, "number items from 0"),
        ({"requests": [IN], "lots": [(0, 1, -2, -1)]}, "due at request -2"),
        ({"requests": [IN], "lots": [(0, 1, -1, 0)]}, "dock 0, which is no way out"),
        ({"requests": [(1, 0, 1)], "lots": [LOT]}, "`lots` has 1 rows"),
        ({"requests": [IN], "history": [IN]}, "the stock must be what the history leaves"),
        ({"lots": [LOT]}, "give `requests` too"),
        ({"stock": [[77], []]}, "give `requests` too"),
        ({"placement": []}, "unknown reset option 'placement'"),
    ],
)
def test_bad_options_are_refused_and_the_episode_goes_on(options, message):
    env = make(floor=FLOOR)
    env.reset(options={"requests": [IN, OUT]})
    env.step(0)
    with pytest.raises(WhenvError, match=message):
        env.reset(options=options)
    assert env.step(0)[2]


def flow_of(requests, stock=()):
    return Flow(np.array(requests), np.array([LOT]), np.array(stock, int))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lift": -1}, "lift=-1 is out of range"),
        ({"travel": float("nan")}, "travel=nan is out of range"),
        ({"lift": 0, "travel": 0}, "nothing would cost anything"),
        ({"fill": 1.2}, "fill=1.2 is out of range"),
        ({"levels": 1000}, "levels=1000 is out of range: give one from 1 to 256"),
        ({"floor": FLOOR, "levels": 3}, "has its own levels"),
        ({"floor": whenv.Floor("attic")}, "give a StackFloor"),
        ({"boxes": 5}, "`fill` in its place"),
        ({"view": "planes"}, "planes"),
        ({"workload": "lot"}, "did you mean 'lots'"),
        ({"workload": "zipf"}, "returns:zipf"),
        ({"workload": whenv.workloads.Zipf()}, r"Returns\("),
        ({"workload": Lots}, "is a class"),
        ({"workload": lambda *given: None}, "must return a whenv.Flow"),
        ({"workload": Stays(sizes=(7,))}, "larger than every stack"),
        ({"workload": flow_of([IN], [0] * 5), "floor": FLOOR}, "opening stock does not fit"),
        ({"workload": flow_of([OUT])}, "cannot leave before it arrives"),
        ({"workload": flow_of([(3, 0, 1)])}, "names a lot that is not among its 1"),
        ({"workload": Returns(lambda rng, boxes, docks, n: np.full((n, 2), 999))}, "boxes from 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(WhenvError, match=message):
        make(**arguments).reset(seed=0)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Lots(items=0),
        lambda: Stays(sizes=()),
        lambda: Stays(due_noise="some"),
        lambda: Returns(away=-1),
        lambda: Recorded("wepa"),
        lambda: Recorded(flow_of([IN]), (0.9, 0.1)),
    ],
)
def test_a_workloads_bad_options_are_refused(build):
    with pytest.raises(WhenvError):
        build()


def test_a_policy_of_another_kind_is_refused():
    with pytest.raises(WhenvError, match="block-lru"):
        whenv.make_policy("block-lru", make())
    with pytest.raises(WhenvError, match="min-max"):
        whenv.make_policy("min-max", gym.make("whenv/AtticSwap-v0"))


def test_memory_does_not_grow_with_the_numbers_of_items():
    env = make(floor=FLOOR)
    env.reset(options={"requests": [IN], "lots": [(2**31 - 1, 1, -1, -1)]})
    assert env.simulation.state.items.size == 1
