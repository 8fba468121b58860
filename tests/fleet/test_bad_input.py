"""Each error names its cause and the way out."""

import random

import numpy as np
import pytest
from gymnasium.error import ResetNeeded

import whenv
from damage import damaged
from fleet.fleets import RING, SMALL, fleet
from shapes import make_bare, make_vec
from whenv import Floor, WhenvError
from whenv_baselines import PricedPolicy

BRIDGE = "..ooo..\n...A...\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"robots": 217}, "more than the 216 boxes: use fewer robots"),
        ({"robots": 0}, "robots=0"),
        ({"robots": 2000, "size": (100, 100)}, "robots=2000.*1,?024"),
        ({"size": (1000, 1000)}, "too large for a fleet: the limit is 16,384 cells"),
        ({"size": "big"}, "not a size"),
        ({"boxes": 241}, "240"),
        ({"floor": Floor("attic", "swap")}, "swap motion.*Floor.aisles"),
        ({"floor": "ooo\n.A.\n"}, r"\(1, 0\) have no loop"),
        ({"floor": BRIDGE}, r"corridor at \(\d, 0\) is the only way between two loops"),
        ({"floor": "..o..\nA.o.A\n"}, r"to the one at \(4, 0\)"),
        ({"floor": "..\nA.\n"}, "no slot"),
        ({"floor": RING, "size": (9, 9)}, "leave those out"),
        ({"lookahead": 3}, "`window` in its place"),
        ({"robot": 3}, "robots"),
        ({"window": 0}, "window=0"),
        ({"turn": -1}, "turn=-1"),
        ({"lift": 0}, "lift=0"),
        ({"pick": 1.5}, "pick=1.5"),
        ({"view": "local"}, "use 'state' or 'shortlist'"),
        ({"view": "planes"}, "use 'state' or 'shortlist'"),
    ],
)
def test_arguments(arguments, message):
    with pytest.raises(WhenvError, match=message):
        fleet(**arguments)


@pytest.mark.parametrize("name", ["robots", "window", "turn", "lift", "pick"])
def test_a_fleets_argument_on_another_id(name):
    with pytest.raises(WhenvError, match=f"'{name}', which only a fleet takes.*Fleet-v0"):
        make_bare("WarehouseSlide", **{name: 2})


def test_slots_that_need_digging_are_walled_with_a_note(caplog):
    env = fleet(floor=".....\n.ooo.\n.ooo.\n.ooo.\n.....\n..A..\n", robots=1)
    assert str(env.floor).splitlines()[2] == ".o#o."
    assert (env.settings.boxes, "count as wall: 1" in caplog.text) == (7, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"robots": [(0, 0)]}, "has 1 cells, but this env has 2 robots"),
        ({"robots": [(0, 0), (0, 0)]}, r"two robots would start at \(0, 0\)"),
        ({"robots": [(0, 0), (5, 0)]}, "robot 1 would start at"),
        ({"placement": [(1, 1), (2, 0)]}, "box 1 on the access point"),
        ({"requests": [(2, 0)]}, "box"),
    ],
)
def test_options_of_reset(options, message):
    with pytest.raises(WhenvError, match=message):
        fleet(floor=RING, robots=2).reset(options=options)


@pytest.mark.parametrize(
    ("name", "action", "message"),
    [
        ("Fleet", 0, r"cell \(0, 0\): robot 0 is empty, and needs a resting box"),
        ("Fleet", 16, "16"),
        ("FleetMoves", [0, 3], "robot 1 would drive into a wall"),
        ("FleetMoves", [0, 6], r"\[0, 6\]"),
        ("FleetMoves", [0], "2 integers"),
    ],
)
def test_actions_change_nothing(name, action, message):
    arguments = {"floor": RING, "robots": 2, "strict": True}
    for env, given in (
        (fleet(name, **arguments), action),
        (make_vec(name, 1, **arguments), [action]),
    ):
        env.reset(seed=0, options={"robots": [(0, 0), (1, 0)]})
        with pytest.raises(WhenvError, match=f"{message}|shape"):
            env.step(given)
        assert not np.any(env.present[0]["clock"])


@pytest.mark.parametrize("name", ["Fleet", "FleetMoves"])
@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("block-lru", "only knows chains: choose from random, home"),
        ("recency", "only knows chains"),
        ("hom", "home"),
        (type("Planner", (), {"plan": lambda *_: []})(), "only plans chains"),
        (type("Priced", (PricedPolicy,), {"prices": lambda *_: 0}), "chains"),
        (type("Planes", (), {"whenv_view": "planes", "predict": lambda *_: 0})(), "'planes' view"),
    ],
)
def test_policies_that_only_know_chains(name, spec, message):
    with pytest.raises(WhenvError, match=message):
        whenv.make_policy(spec, fleet(name, **SMALL))


def test_a_fleets_policy_on_another_id():
    with pytest.raises(WhenvError, match="only plays a fleet"):
        whenv.make_policy("home", make_bare("AtticSwap"))


def test_agents(monkeypatch):
    env = whenv.parallel_env(**SMALL)
    with pytest.raises(ResetNeeded):
        env.step({})
    env.reset()
    with pytest.raises(WhenvError, match="a move for each of robot_0 to robot_3"):
        env.step({"robot_0": 1})
    with pytest.raises(WhenvError, match=r"call state\(\)"):
        whenv.parallel_env(view="state")
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    with pytest.raises(WhenvError, match=r"whenv\[multiagent\]"):
        whenv.parallel_env()


@pytest.mark.parametrize("name", ["Fleet", "FleetMoves"])
def test_damaged_cells_of_robots(attempt, name):
    rng, arguments = random.Random(name), {"size": (10, 8), "robots": 5}
    for env in (make_bare(name, **arguments), make_vec(name, 2, **arguments)):
        for _ in range(150):
            attempt(env.reset, options=damaged({"robots": [(x, 1) for x in range(5)]}, rng))
