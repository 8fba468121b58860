"""`--set NAME=VALUE`, which passes any argument of the env."""

import json

import pytest

import whenv

pytestmark = pytest.mark.usefixtures("home", "no_plots")

RUN = "--env WarehouseSwap --policy direct --requests 20 --seeds 2 --json"


def costs(ran):
    assert (ran.status, ran.err) == (0, "")
    return json.loads(ran.out)["rows"][0]["episodes"]


@pytest.mark.parametrize(
    ("line", "arguments"),
    [
        ("--set access=[(3,0),(9,0)]", {"access": [(3, 0), (9, 0)]}),
        ("--set size=(9,8) --set boxes=11", {"size": (9, 8), "boxes": 11}),
        ("--set size=9x8 --boxes 11", {"size": (9, 8), "boxes": 11}),
        ("--set floor=map.txt", {"floor": "map.txt"}),
    ],
)
def test_a_value_is_read_as_python_writes_it_or_else_as_text(command, line, arguments):
    results = whenv.bench("WarehouseSwap", None, "direct", requests=20, seeds=2, **arguments)
    assert costs(command(f"{RUN} {line}")) == results.rows[0]["episodes"] != costs(command(RUN))


def test_watch_takes_it_too(command, home):
    line = "--env WarehouseSwap --policy direct --requests 20 --out end.png --set access=[(0,0)]"
    results = whenv.bench("WarehouseSwap", None, "direct", requests=20, seeds=1, access=[(0, 0)])
    assert f"direct: {results.rows[0]['cost_per_request']:.2f} " in command(line, "watch").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--set boxes", "give it as NAME=VALUE"),
        ("--set =3", "give it as NAME=VALUE"),
        ("--set boxes=3 --boxes 4", "boxes is given twice"),
        ("--set boxes=3 --set boxes=4", "boxes is given twice"),
        ("--set acess=[(0,0)]", "did you mean 'access'"),
        ("--set boxes=", "boxes='' is not a whole number"),
        ("--set boxes=2+2", "boxes='2+2' is not a whole number"),
        ("--set access=[(0,0", "access"),
        ("--set access=[(99,0)]", "off this"),
        ("--set robots=2", "only a fleet takes --robots"),
        ("--set workload=scan", "--workload"),
        ("--set requests=5", "--requests"),
        ("--set seed=1", "'seed'"),
        ("--set view=planes", "'view'"),
    ],
)
def test_bad_input_gets_one_message(command, line, message):
    ran = command(f"--env WarehouseSwap {line}")
    assert (ran.status, ran.out) == (1, "")
    assert message in " ".join(ran.err.split())
    assert "Traceback" not in ran.err
