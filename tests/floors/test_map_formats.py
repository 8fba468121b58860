"""The maps of other tools."""

import random

import gymnasium as gym
import pytest

from logs.samples import damaged
from whenv import Floor, WhenvError

OCTILE = "type octile\nheight 4\nwidth 5\nmap\n.G...\n.SS.T\n.....\n@E.OW\n"
RWARE = "\n    .....\n    .xX..\n    . . . . .\n    .g...\n"
NUMBERS = "-2,-5,-2,-2,-3\n-2,0,0,-2,-1\n-2,-2,-2,-2,-2\n-1,-4,-2,-1,-1\n"
WALLED = ".....\n.oo.#\n.....\n#A.##"
MAPS = {
    "octile": (OCTILE, WALLED),
    "rware": (RWARE, WALLED.replace("#", ".")),
    "slapstack": (NUMBERS, WALLED),
    "trailing commas": (NUMBERS.replace("\n", ",\r\n") + ",,,,,\r\n", WALLED),
    "semicolons": ("sep=;\n" + NUMBERS.replace(",", ";"), WALLED),
    "floats and spaces": (NUMBERS.replace(",", ".0 "), WALLED),
    "exponents": (NUMBERS.replace(",", ".000e+00,").replace("-", "\u2212"), WALLED),
    "quoted": ('"' + NUMBERS.strip().replace(",", '","').replace("\n", '"\n"') + '"', WALLED),
}


@pytest.mark.parametrize("form", MAPS)
def test_another_tools_map_is_read_as_text_or_from_a_file(form, tmp_path):
    text, expected = MAPS[form]
    (tmp_path / "floor").write_bytes(text.encode("utf-8-sig"))
    for source in (text, tmp_path / "floor"):
        assert str(gym.make("whenv/WarehouseSlide-v0", floor=source).unwrapped.floor) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OCTILE.replace("S", "T"), r"MovingAI map has no slot: mark at least one cell with S"),
        (OCTILE.replace("S", "T").replace("E", "."), r"no slot and no access point.* S .* E "),
        (OCTILE.replace("height 4", "height 5"), "states a height of 5 but has 4"),
        (OCTILE.replace("G", "?"), r"line 5 of the MovingAI map has '\?' as its cell 2"),
        (RWARE.replace("g", "."), "RWARE map has no access point: mark at least one cell with g"),
        ("...\n.g.\n", "RWARE map has no slot: mark at least one cell with x"),
        (NUMBERS.replace("-4", "-3"), "no access point: mark at least one cell with -4"),
        ("0,1\n1,0\n", r"line 1 of the slapstack map has '1' as its cell 2: use 0 \(slot\)"),
        ("Hall 2\n0,-4\n", "line 1 of the slapstack map has 'Hall'"),
        ("0,-4\n0\n", r"has 1 cells, .* with -1 \(wall\)"),
        (("0," * 1025 + "\n") * 1024, "too large"),
    ],
    ids=range(11),
)
def test_what_a_map_lacks_is_said_in_its_own_symbols(text, message):
    with pytest.raises(WhenvError, match=message):
        Floor.from_map(text, "warehouse", "swap")


@pytest.mark.parametrize(
    "text",
    [
        "4,6\n8\n1\n500\n.eee..\n.@@@.r\n.eee.r\n......\n",
        "3 5\n.SS..\n.SS.P\n.....\n",
        '{"grid": [\n"..oo",\n"A..."]}\n',
        "rows:\n  - ..oo\n  - A...\n",
        "0,1,1,0\n0,1,1,0\n2,0,0,0\n",
        "<map>\n<row>0 0 1</row>\n</map>\n",
    ],
    ids=["counts above", "size above", "json", "yaml", "other numbers", "xml"],
)
def test_a_map_of_an_unknown_format_gets_the_list_of_formats(text):
    with pytest.raises(WhenvError, match=r"no format that whenv reads.*MovingAI.*RWARE.*slapstack"):
        Floor.from_map(text, "warehouse", "swap")


@pytest.mark.parametrize("form", MAPS)
def test_a_damaged_map_gives_a_floor_or_our_own_error(form, tmp_path):
    rng, path, read = random.Random(form), tmp_path / "floor", 0
    for _ in range(200):
        path.write_bytes(damaged(MAPS[form][0].encode(), rng))
        try:
            floor = Floor.from_map(path, "warehouse", "slide")
        except WhenvError:
            continue
        assert Floor.from_map(str(floor), "warehouse", "slide") == floor
        read += 1
    assert 0 < read < 200
