"""Floors from text maps, and the generator of parallel aisles."""

import random
import re

import gymnasium as gym
import numpy as np
import pytest

from chains.model import Warehouse, replay
from whenv import Floor, WhenvError, make_policy
from whenv.chains.family import CHAINS
from whenv.core.errors import UnsuitableFloorError
from whenv.core.limits import MAX_ACCESS_POINTS, MAX_CELLS, MAX_SIDE
from whenv.core.registry import ids_of

MAP = """\
#......
#.oo#A.
#.oo#o.
.......
.A.##o."""


def slide(text):
    return Floor.from_map(text, "warehouse", "slide")


def play_at_random(env, rng, requests):
    """Check that the moves of random chains lead, without a collision, to the env's placement."""
    env.reset(seed=0)
    model, cost = Warehouse(env), 0
    box_on = model.box_on
    while requests:
        state, _, _, _, info = env.step(rng.choice(np.flatnonzero(env.action_masks())))
        cost += info["cost"]
        if info["served"]:
            assert cost == len(env.last_moves)
            box_on = replay(model, box_on, env.last_moves)
            assert all(state["grid"][y, x] == box for (x, y), box in box_on.items())
            requests, cost = requests - 1, 0


def test_a_map_is_read_top_row_first_and_counts_access_points_from_the_bottom():
    floor = slide(MAP)
    assert (floor.width, floor.height, floor.access) == (7, 5, ((1, 0), (5, 3)))
    assert set(floor.slots) == {(1, 0), (5, 0), (2, 2), (3, 2), (5, 2), (2, 3), (3, 3), (5, 3)}
    assert str(floor) == MAP


@pytest.mark.parametrize("env_id", ids_of(CHAINS))
def test_a_floors_text_reads_back_as_the_same_floor_under_the_same_id(env_id):
    for arguments in ({}, {"size": (14, 9)}, {"floor": MAP}):
        floor = gym.make(env_id, **arguments).unwrapped.floor
        assert gym.make(env_id, floor=str(floor)).unwrapped.floor == floor


SAVED = {
    "crlf": MAP.replace("\n", "\r\n").encode(),
    "cr": MAP.replace("\n", "\r").encode(),
    "cr cr lf": MAP.replace("\n", "\r\r\n").encode(),
    "utf-8 with a mark": MAP.encode("utf-8-sig"),
    "utf-16": MAP.encode("utf-16"),
    "utf-16 big-endian": f"\ufeff{MAP}".encode("utf-16-be"),
    "utf-16 without a mark": MAP.encode("utf-16-le"),
    "utf-32": MAP.encode("utf-32"),
    "indented and padded": ("\n\t" + MAP.replace("\n", " \xa0\n\t") + "\n\n \n").encode(),
    "dos end of file": f"{MAP}\r\n\x1a".encode(),
    "in a code fence": f"```text\n{MAP}\n```\n".encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_a_map_gives_the_same_floor(form, tmp_path):
    path = tmp_path / "floor.txt"
    path.write_bytes(SAVED[form])
    assert slide(path) == slide(str(path)) == slide(MAP)


def test_a_crane_passes_over_walls_and_only_slots_hold_boxes():
    env = gym.make("whenv/AtticSwap-v0", floor="A#.#o", boxes=1).unwrapped
    state, _ = env.reset(options={"placement": [(4, 0)], "requests": [(0, 0)]})
    assert state["grid"].tolist() == [[-1, -3, -2, -3, 0]]
    assert env.step(5)[4]["cost"] == 4


def test_a_sliding_box_goes_round_walls():
    env = gym.make("whenv/AtticSlide-v0", floor=".....\n..##.\nA###o", boxes=1).unwrapped
    env.reset(options={"placement": [(4, 0)], "requests": [(0, 0)]})
    assert env.step(15)[4]["cost"] == 8


@pytest.mark.parametrize("env_id", ["whenv/AtticSlide-v0", "whenv/WarehouseSlide-v0"])
def test_access_points_may_be_anywhere_though_block_lru_declines(env_id):
    env = gym.make(env_id, floor=MAP).unwrapped
    play_at_random(env, random.Random(0), 20)
    assert set(env.instance.requests[:20, 1]) == {0, 1}
    with pytest.raises(UnsuitableFloorError, match="use another policy"):
        make_policy("block-lru", env)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("....#o\nA..o##", "(5, 1) cannot be reached"),
        ("o..#...\nA..#.o.", "(5, 0) cannot be reached"),
        ("...#A\nA.o##", "(4, 1) cannot be reached"),
        ("...o#\nA.#oo", "(3, 0) cannot be reached"),
        ("....\n.#A#\no#o#", "(2, 0) cannot be reached"),
        ("A..o", "(0, 0) cannot be dug out"),
        ("#.######\nA..ooooo\n#.######", "(4, 1) cannot be dug out"),
    ],
)
def test_under_slide_a_slot_that_boxes_cannot_use_is_refused_by_its_cell(text, message):
    with pytest.raises(WhenvError, match=re.escape(f"the slot at {message}")):
        slide(text)
    assert str(Floor.from_map(text, "warehouse", "swap")) == text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\n \n", "the map is empty"),
        ("oo\noo", "no access point"),
        ("\nA..\n.0.", "line 3 of the map has '0' as its cell 2"),
        ("A. .\n....", "line 1 of the map has ' ' as its cell 3"),
        ("A..\n..", "line 2 of the map has 2 cells, but the first row has 3"),
        ("floor.txt", "there is no floor map at 'floor.txt'"),
        (["A.."], "a list is not a map"),
        ("A" * (MAX_SIDE + 1), "4097x1 floor is too large"),
        ("A\n" * (MAX_SIDE + 1), "too many rows"),
        (("o" * 1025 + "\n") * 1024, "1025x1024 floor is too large"),
        ("A" * (MAX_ACCESS_POINTS + 1), "access points are too many"),
    ],
    ids=range(11),
)
def test_a_bad_map_is_refused_by_cause(source, message):
    with pytest.raises(WhenvError, match=message):
        Floor.from_map(source, "attic", "swap")


def test_a_file_that_is_no_map_is_refused_by_name(tmp_path):
    with pytest.raises(WhenvError, match="cannot read this floor map"):
        slide(tmp_path)
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(100 * MAX_CELLS)
    with pytest.raises(WhenvError, match=r"huge\.txt: the file is too large"):
        slide(tmp_path / "huge.txt")


def test_aisles_run_between_racks_that_stand_back_to_back():
    assert str(Floor.aisles((11, 8), [(5, 0)], depth=2, length=2)).split() == [
        "...........",
        ".oooo.oooo.",
        ".oooo.oooo.",
        "...........",
        ".oooo.oooo.",
        ".oooo.oooo.",
        "...........",
        ".....A.....",
    ]


def test_aisles_of_any_size_can_be_played_when_full():
    rng = random.Random(0)
    for _ in range(20):
        size = rng.randint(5, 16), rng.randint(4, 12)
        floor = Floor.aisles(size, depth=rng.randint(1, 4), length=rng.choice([None, 1, 3]))
        assert slide(str(floor)) == floor
        env = gym.make("whenv/WarehouseSlide-v0", floor=floor, boxes=len(floor.slots))
        play_at_random(env.unwrapped, rng, 3)


@pytest.mark.parametrize("arguments", [{"depth": 0}, {"length": 1.5}, {"size": (2000, 2000)}])
def test_bad_aisles_are_refused(arguments):
    with pytest.raises(WhenvError, match=r"depth=0|length=1\.5|too large"):
        Floor.aisles(**{"size": (9, 9)} | arguments)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_map_is_refused_at_one_of_its_slots_or_can_be_played_when_full(seed):
    rng, played = random.Random(seed), 0
    for _ in range(150):
        width, weights = rng.randint(1, 8), (rng.uniform(1, 6), 0.4, 6, rng.uniform(0, 2))
        rows = [rng.choices("oA.#", weights, k=width) for _ in range(rng.randint(1, 7))]
        rng.choice(rows)[rng.randrange(width)] = "A"
        text = "\n".join(map("".join, rows))
        try:
            floor = slide(text)
        except WhenvError as error:
            x, y = map(int, re.search(r"slot at \((\d), (\d)\)", str(error)).groups())
            assert rows[-1 - y][x] in "oA"
            continue
        assert str(floor) == text
        env = gym.make("whenv/WarehouseSlide-v0", floor=floor, boxes=len(floor.slots), requests=9)
        play_at_random(env.unwrapped, rng, 4)
        played += 1
    assert 30 < played < 120


def test_a_damaged_map_file_gives_a_floor_or_our_own_error(tmp_path):
    rng, path, read = random.Random(0), tmp_path / "floor.txt", 0
    for _ in range(400):
        data = bytearray(rng.choice(list(SAVED.values())))
        at = rng.randrange(len(data))
        data[at : at + rng.randint(0, 2)] = rng.choice([rng.randbytes(1), b"o", b"\n", b""])
        path.write_bytes(data)
        try:
            floor = slide(path)
        except WhenvError:
            continue
        assert slide(str(floor)) == floor
        read += 1
    assert 0 < read < 400
