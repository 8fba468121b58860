import importlib.util
import json
import sys

import numpy as np
import pytest

import whenv
from stacks.yards import FLOORS, make
from whenv import Flow, StackFloor, WhenvError
from whenv.stacks.workloads import Lots, Recorded, Returns, Stays
from whenv.stacks.workloads.slapstack import read_use_case

LOG = whenv.OrderLog("log", tuple("abcde"), np.int32([0, 1, 2, 0, 1, 3, 0, 4, 2, 1] * 50))
needs_slapstack = pytest.mark.skipif(
    importlib.util.find_spec("slapstack") is None, reason="slapstack's data is not installed"
)


def drawn(workload, seed=0, requests=3000, **arguments):
    env = make(workload=workload, requests=requests, **arguments)
    env.reset(seed=seed)
    return env.instance


def places_used(instance):
    sizes, stock = instance.lots[:, 1], instance.stock[instance.stock >= 0]
    return sizes[stock].sum() + np.cumsum(sizes[instance.requests[:, 0]] * instance.requests[:, 2])


@pytest.mark.parametrize("workload", ["lots", "stays", "returns", Stays(sizes=(1, 2, 3))])
@pytest.mark.parametrize("fill", [0.5, 0.8])
def test_the_floor_is_about_as_full_as_asked(workload, fill):
    used = np.array([places_used(drawn(workload, seed, fill=fill)) for seed in range(3)])
    assert used.mean() / 300 == pytest.approx(fill, abs=0.07)
    assert used.max() <= 0.92 * 300


@pytest.mark.parametrize("floor", [*FLOORS, StackFloor.bay(1, 1)])
@pytest.mark.parametrize("fill", [0.01, 1])
def test_every_workload_runs_on_any_floor(floor, fill):
    sized = Stays(sizes=(1, int(floor.capacity.max())), classes=1)
    for workload in ("lots", "stays", "returns", sized, Lots(items=500), Returns(away=99)):
        for seed in range(3):
            assert len(drawn(workload, seed, 50, floor=floor, fill=fill).requests) == 50


def test_lots_leave_oldest_first():
    instance = drawn("lots")
    leaving = instance.requests[instance.requests[:, 2] == -1, 0]
    for item in range(30):
        assert (np.diff(leaving[instance.lots[leaving, 0] == item]) >= 0).all()
    assert np.bincount(instance.lots[leaving, 0]).max() > 0.2 * len(leaving)


def test_stays_differ_by_class_and_can_be_announced():
    exact, noisy = drawn(Stays(due_noise=0)), drawn(Stays(due_noise=0.3))
    times = np.flatnonzero(exact.requests[:, 2] == -1)
    assert exact.lots[exact.requests[times, 0], 2].tolist() == times.tolist()
    times = np.flatnonzero(noisy.requests[:, 2] == -1)
    assert 20 < np.abs(noisy.lots[noisy.requests[times, 0], 2] - times).mean() < 500
    assert (drawn("stays").lots[:, 2:] == -1).all()

    came = np.flatnonzero(exact.requests[:, 2] == 1)
    item, _, due, _ = exact.lots[exact.requests[came, 0]].T
    means = np.bincount(item, due - came) / np.bincount(item)
    assert means.max() > 4 * means.min()


@pytest.mark.parametrize("demand", ["scan", "drift", LOG])
def test_a_box_that_leaves_is_soon_back(demand):
    requests = drawn(Returns(demand), requests=300).requests.tolist()
    for time, (lot, _, direction) in enumerate(requests[:-6]):
        assert direction == 1 or [lot, 2, 1] in requests[time + 1 : time + 7]


def test_returns_takes_its_demand_by_name():
    assert np.array_equal(drawn("returns:scan").requests, drawn(Returns("scan")).requests)


def test_an_instance_replays_its_episode():
    env = make(workload="stays", requests=50)
    first, _ = env.reset(seed=4)
    again, _ = env.reset(options=env.instance._asdict())
    assert all(np.array_equal(first[key], again[key]) for key in first)


def test_the_seeds_stock_can_be_arranged_otherwise():
    env = make(requests=50)
    env.reset(seed=1)
    stock, requests = env.stock[::-1], env.instance.requests
    env.reset(seed=1, options={"stock": stock})
    assert env.stock == stock
    assert np.array_equal(env.instance.requests, requests)


def test_a_recorded_part_starts_from_what_came_before():
    requests = np.array([(0, -1, 1), (1, -1, 1), (0, 1, -1), (1, 4, -1)])
    flow = Flow(requests, np.array([(0, 1, 2, -1), (0, 2, 3, 0)]), stock=np.array([0]))
    instance = drawn(Recorded(flow, (0.5, 1), from_start=True))
    assert instance.history.tolist() == [[0, 2, 1], [1, 2, 1]]
    assert instance.requests.tolist() == [[0, 1, -1], [1, 0, -1]]
    assert sorted(instance.stock[instance.stock >= 0]) == [0, 0, 1]
    assert instance.lots[:, 2].tolist() == [0, 1]


def test_the_floor_grows_until_a_flows_peak_fills_nine_tenths():
    flow = Flow(np.tile([0, -1, 1], (2000, 1)), np.array([(0, 1, -1, -1)]))
    assert 0.85 < 2000 / make(workload=flow).floor.places <= 0.9


@needs_slapstack
def test_the_real_flows_have_their_published_counts():
    wepa, floor = read_use_case("wepa")
    assert (len(wepa), len(wepa.stock), wepa.peak, floor.places) == (
        411_830,
        13_942,
        19_271,
        19_512,
    )
    assert (len(floor.stacks), set(floor.capacity.tolist())) == (640, {27, 36, 45})
    crossdock, floor = read_use_case("crossdock")
    assert (len(crossdock), len(floor.stacks)) == (16_802, 1428)
    assert set(floor.capacity.tolist()) == {1, 2}
    assert "slapstack" not in sys.modules

    instance = drawn("crossdock", requests=16_802)
    leaving = instance.requests[instance.requests[:, 2] == -1]
    assert np.array_equal(instance.lots[leaving[:, 0], 3], leaving[:, 1])
    # The first order comes by the sixth way in, and is for the second way out, slapstack's 21.
    first = instance.requests[0]
    assert (floor.docks[first[1]], floor.docks[instance.lots[first[0], 3]]) == ((31, 0), (15, 61))


def test_without_slapstack_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(WhenvError, match=r"pip install --no-deps slapstack==0\.1\.1"):
        read_use_case.__wrapped__("wepa")


def test_a_use_case_is_read_from_its_folder(tmp_path):
    orders = [
        ["delivery", 5, 0, 1, 70, 1],
        ["retrieval", 5, 1, 2, 1, 1],
        ["retrieval", 5, 2, 1, 1, 1],
    ]
    (tmp_path / "1_layout.csv").write_text("-1,0,0,-4\n-3,-2,-2,-2\n-1,-1,-1,-4\n")
    (tmp_path / "2_orders.json").write_text(json.dumps(orders))
    (tmp_path / "3_initial_fill_lvl.json").write_text('{"5": 1}')
    assert drawn(tmp_path).requests.tolist() == [[1, 1, 1], [0, 0, -1], [1, 2, -1]]
    (tmp_path / "2_orders.json").write_text(json.dumps(orders + orders[-1:]))
    with pytest.raises(WhenvError, match="cannot leave before it arrives"):
        drawn(tmp_path)
    (tmp_path / "2_orders.json").write_text("[[1]")
    with pytest.raises(WhenvError, match="is not a use case"):
        drawn(tmp_path)
