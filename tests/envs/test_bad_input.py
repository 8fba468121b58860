"""Bad arguments, options and actions name their cause, and change nothing."""

import copy

import numpy as np
import pytest

from shapes import WALLED, assert_same, make_bare
from whenv import Floor, WhenvError
from whenv.workloads import Zipf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"boxes": 130}, "boxes=130 does not fit: this 11x11 floor has 121 slots. Use fewer"),
        ({"boxes": 0}, "boxes=0 is out of range"),
        ({"boxes": 0.9}, "boxes=0.9 is not a whole number"),
        ({"access": [(11, 0)]}, "off this 11x11 floor"),
        ({"requests": 0}, "requests=0 is out of range"),
        ({"requests": True}, "requests=True is not a whole number"),
        ({"lookahead": -1}, "lookahead=-1 is out of range"),
        ({"view": "plane"}, "unknown view 'plane'.*did you mean 'planes'"),
        ({"reward": "profit"}, "unknown reward 'profit'.*saving, cost"),
        ({"strict": "no"}, "strict='no' is not True or False"),
        ({"workload": "zipff"}, "unknown workload 'zipff'.*did you mean 'zipf'"),
        ({"workload": "missing/orders.csv"}, "no order log at 'missing/orders.csv'"),
        ({"workload": None}, "unknown workload None: choose from uniform"),
        ({"workload": Zipf}, "Zipf is a class: give an instance"),
        ({"floor": "missing/floor.txt"}, "no floor map at 'missing/floor.txt'"),
        ({"floor": 7}, "floor=7 is not a floor"),
        ({"floor": "oAo", "size": (3, 1)}, "a floor has its own size"),
        ({"floor": Floor("warehouse")}, "the floor is warehouse with swap motion, but this env"),
        ({"look_ahead": 1}, "unknown argument 'look_ahead'.*did you mean 'lookahead'"),
    ],
)
def test_a_bad_argument_is_refused_with_the_cause(arguments, message):
    with pytest.raises(WhenvError, match=message):
        make_bare("AtticSwap", **arguments)


def test_single_moves_have_no_shortlist():
    with pytest.raises(WhenvError, match="no shortlist view: use 'state' or 'planes'"):
        make_bare("AtticSwapMoves", view="shortlist")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"placement": [(1, 2), (0, 1)]}, r"box 1 on the corridor at \(0, 1\).*floor.slots"),
        ({"placement": [(0, 0), (1, 2)]}, r"box 0 on the wall at \(0, 0\)"),
        ({"placement": [(1, 2), (1, 2)]}, r"repeats the cell \(1, 2\), for boxes 0 and 1"),
        ({"placement": [(1, 2), (-1, 2)]}, r"box 1 at \(-1, 2\), off this 11x5 floor"),
        ({"placement": [(1, 2), (2, 5)]}, r"box 1 at \(2, 5\), off this 11x5 floor"),
        ({"placement": [(1, 2)]}, "has 1 boxes, but this env has 2.*boxes=1"),
        ({"placement": []}, "the placement is empty"),
        ({"placement": [(1, 2), (2,)]}, "must be pairs of integers"),
        ({"placement": [(1.0, 2.0), (2.0, 2.0)]}, "must be pairs of integers"),
        ({"requests": [(0, 0), (2, 0)]}, "request 1 names box 2.*from 0 to 1"),
        ({"requests": [(-1, 0)]}, "request 0 names box -1"),
        ({"requests": [(2**32, 0)]}, "request 0 names box 4294967296"),
        ({"requests": [(0, 2)]}, "request 0 names access point 2"),
        ({"requests": [0, 1]}, "must be pairs of integers"),
        ({"requests": []}, "the list of requests is empty"),
        ({"request": [(0, 0)]}, "unknown reset option 'request'.*did you mean 'requests'"),
        ("placement", "options must be a dict"),
    ],
)
def test_a_bad_instance_is_refused_and_the_episode_goes_on(options, message):
    env = make_bare("WarehouseSlide", floor=WALLED, boxes=2)
    env.reset(seed=0)
    twin = copy.deepcopy(env)
    with pytest.raises(WhenvError, match=message):
        env.reset(options=options)
    assert_same(env.step(0), twin.step(0))


@pytest.mark.parametrize(
    ("name", "view", "actions"),
    [
        ("AtticSwap", "state", [-1, 122, 2**70, 1.0, "3", None, [1, 2], np.array([3])]),
        ("AtticSwap", "shortlist", [-1, 24]),
        ("AtticSlideMoves", "state", [-1, 4 * 441]),
        ("AtticSwapMoves", "state", [3, [3], [1, 2, 3], [0, 121], [-1, 0], [0.0, 1.0], None]),
    ],
)
def test_an_action_outside_the_space_raises_and_changes_nothing(name, view, actions):
    env = make_bare(name, view=view)
    env.reset(seed=0)
    before = copy.deepcopy(env.simulation.state)
    for action in actions:
        with pytest.raises(WhenvError, match=r"outside the action space.*from 0 to"):
            env.step(action)
    assert_same(env.simulation.state, before)


@pytest.mark.parametrize("action", [3, np.uint8(3), np.int32(3), np.array(3)])
def test_any_kind_of_integer_is_an_action(action):
    env = make_bare("AtticSwap", size=(5, 1), access=[(0, 0)], boxes=2, strict=True)
    env.reset(options={"placement": [(1, 0), (0, 0)], "requests": [(0, 0)]})
    env.step(action)
    assert env.last_chain == [(1, 0), (0, 0), (3, 0)]


@pytest.mark.parametrize(
    ("name", "box", "action", "message"),
    [
        ("WarehouseSlide", 0, 2, r"action 2: the cell \(2, 0\) is not a slot"),
        ("WarehouseSlide", 0, 1, r"the cell \(1, 0\) is on the chain already"),
        ("WarehouseSlide", 1, 7, "needs no choice and takes only close"),
        ("WarehouseSlideMoves", 0, 8, "illegal action 8: it moves no box"),
        ("WarehouseSwapMoves", 0, [1, 2], r"illegal action \[1, 2\]: it moves no box"),
    ],
)
def test_strict_says_why_an_action_is_illegal_and_changes_nothing(name, box, action, message):
    env = make_bare(name, floor=WALLED, boxes=2, strict=True)
    env.reset(options={"placement": [(1, 2), (1, 0)], "requests": [(box, 0)]})
    before = copy.deepcopy(env.simulation.state)
    with pytest.raises(WhenvError, match=message):
        env.step(action)
    assert_same(env.simulation.state, before)
