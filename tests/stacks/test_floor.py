import copy
import pickle

import pytest

from stacks.yards import make
from whenv import StackFloor, WhenvError
from whenv.stacks.floors.layouts import map_that_holds


def lines(text, **arguments):
    floor = StackFloor(text, **arguments)
    return dict(zip(floor.stacks, floor.doors, strict=True))


def test_the_default_floor_has_fifty_stacks_of_six():
    floor = make().floor
    assert floor.capacity.tolist() == [6] * 50
    assert floor.docks == ((5, 0), (13, 0), (0, 8))
    assert (floor.in_docks.tolist(), floor.out_docks.tolist()) == ([2], [0, 1])
    assert str(floor).splitlines()[3:5] == ["I..................#", "#.oooooooooooooooo.#"]


def test_lines_run_across_the_shorter_side_and_are_cut_in_the_middle():
    found = lines("......\n.oooo.\n.oooo.\n.oooo.\nA.....")
    assert len(found) == 8
    assert found[(1, 2), (1, 3)] == (1, 4)
    assert found[(1, 1),] == (1, 0)
    assert lines("....\n.oo.\n.oo.\n.oo.\nA...")[(2, 1),] == (3, 1)


def test_lines_run_the_long_way_if_only_that_reaches_a_corridor():
    assert list(lines(".ooo\n.ooo\nA###")) == [
        ((3, 1), (2, 1), (1, 1)),
        ((3, 2), (2, 2), (1, 2)),
    ]


def test_arrows_say_where_the_door_is():
    assert lines(".>oo.\n.###.\nA....") == {((1, 2), (2, 2), (3, 2)): (4, 2)}
    assert lines("#oo>.\n####A") == {((1, 1), (2, 1), (3, 1)): (4, 1)}
    assert lines(".<<>.\nA....") == {((2, 1), (1, 1)): (0, 1), ((3, 1),): (4, 1)}


def test_a_dock_is_a_door_only_where_no_corridor_is():
    assert lines("Aoo") == {((2, 0), (1, 0)): (0, 0)}
    assert lines("Aoo.\n.##.\n....") == {((1, 2), (2, 2)): (3, 2)}


def test_a_corridor_that_no_dock_reaches_is_no_door():
    assert lines("A.oo.") == {((3, 0), (2, 0)): (1, 0)}


def test_from_the_top_each_slot_is_a_stack():
    bay = StackFloor.bay(3, 4)
    assert (bay.stacks, bay.docks) == ((((1, 0),), ((2, 0),), ((3, 0),)), ((0, 0),))
    assert bay.capacity.tolist() == [4, 4, 4]
    assert len(StackFloor("ooo\nooo\nA##", reach="top").stacks) == 6


def test_a_floor_is_a_value(tmp_path):
    floor = StackFloor("#ov#\nI..O", levels=3)
    (path := tmp_path / "map.txt").write_text(str(floor))
    assert floor == StackFloor(path, 3) == pickle.loads(pickle.dumps(floor)) == copy.copy(floor)
    assert floor != StackFloor(path, 2)
    assert len({floor, StackFloor(str(floor), 3)}) == 1
    with pytest.raises(ValueError, match="read-only"):
        floor.capacity[0] = 9


def test_slapstacks_numbers_tell_ways_in_from_ways_out():
    assert str(StackFloor("-1,0,0,-1,\n-3,-2,-5,-4,\n")) == "#oo#\nI..O"


@pytest.mark.parametrize("places", [1, 300, 301, 1000, 21_000])
def test_the_default_floor_grows_to_what_is_needed_and_little_more(places):
    assert max(places, 300) <= StackFloor(map_that_holds(places, 2), 2).places
    assert StackFloor(map_that_holds(places, 2), 2).places <= max(300, 1.07 * places)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("#o#\n###\nA..",), r"slot at \(1, 2\) has no door.*Add a corridor"),
        (("o<.\n##A",), r"slot at \(1, 1\) has no door where its arrow points"),
        (("I.o#O",), r"no corridor joins the dock at \(0, 0\) and the dock at \(4, 0\)"),
        (("I.o",), "no dock where boxes leave: mark a cell with O"),
        (("O.o",), "no dock where boxes arrive: mark a cell with I"),
        (("A..",), "no slot"),
        (("A.o\nA.?",), "line 2 of the map has '[?]'"),
        (("A.o", 0), "levels=0 is out of range"),
        (("A.o", 1, "up"), "unknown reach 'up'"),
        ((7,), "not a map"),
        (("A" + "o" * 199 + ("\n" + "o" * 200) * 99, 1, "top"), "19,999 stacks.*limit is 16,384"),
        (("A." + "o" * 100, 100), "10,000 places in a stack.*limit is 4,096"),
    ],
)
def test_a_bad_floor_is_refused_with_its_cause(arguments, message):
    with pytest.raises(WhenvError, match=message):
        StackFloor(*arguments)
