"""What Gymnasium's users and other libraries expect of any env."""

import tracemalloc

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode

import whenv
from episodes import make
from shapes import VIEWS, assert_same, make_vec
from whenv.workloads import Baskets, Mix, Replay, Scan, Uniform, Zipf

LOG = whenv.read_log([["order", "sku"], *([n // 3, f"item {n * n % 11}"] for n in range(90))])


def both(name="AtticSwap", mode=AutoresetMode.NEXT_STEP, **arguments):
    sync = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    return make_vec(name, 2, autoreset_mode=mode, **arguments), make_vec(
        name, 2, **sync, **arguments
    )


def test_an_unknown_argument_is_both_kinds_of_error_in_pythons_words():
    for build in (make, lambda name, **arguments: make_vec(name, 2, **arguments)):
        with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'") as error:
            build("AtticSwap", frameskip=1)
        assert isinstance(error.value, whenv.WhenvError)


@pytest.mark.parametrize(
    "arguments",
    [
        {"workload": Zipf(0.8)},
        {"workload": Uniform(), "size": np.array([5, 4]), "boxes": np.int64(9)},
        {"workload": Mix([Scan(), Baskets(3), LOG]), "access": [(3, 0), (1, 0)]},
        {"workload": Replay(LOG, (0.5, 1), from_start=True)},
        {"workload": LOG},
        {"workload": ["a", "b", "a"]},
        {"floor": whenv.Floor("warehouse", "swap", (6, 1), [(5, 0), (0, 0)])},
        {"floor": "map.txt", "workload": "orders.csv"},
    ],
)
def test_the_json_of_a_spec_makes_the_same_env_again(tmp_path, arguments):
    if "map.txt" in map(str, arguments.values()):
        arguments = {key: tmp_path / name for key, name in arguments.items()}
        arguments["floor"].write_text("ooo\nAoA\n")
        arguments["workload"].write_text("sku\na\nb\na\n")
    single = make("WarehouseSwap", **arguments)
    lanes = make_vec("WarehouseSwap", 2, autoreset_mode=AutoresetMode.SAME_STEP, **arguments)
    for build, env, spec in [
        (gym.make, single, single.spec),
        (gym.make, single, lanes.get_attr("spec")[0]),
        (gym.make_vec, lanes, lanes.spec),
    ]:
        again = build(EnvSpec.from_json(spec.to_json()))
        assert again.unwrapped.floor == env.unwrapped.floor
        for seed in range(4):
            assert_same(again.reset(seed=seed), env.reset(seed=seed))
            assert_same(again.unwrapped.instance, env.unwrapped.instance)


def test_json_is_refused_for_a_workload_that_it_cannot_hold():
    steeper = type("Steeper", (Zipf,), {})
    with pytest.raises(TypeError, match="JSON cannot hold the workload"):
        make("AtticSwap", workload=steeper(2)).spec.to_json()


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("render_mode", ["rgb_array_list", "ansi_list"])
def test_lanes_collect_frames_as_the_sync_env_does(render_mode, mode):
    native, sync = both(mode=mode, render_mode=render_mode, size=(3, 2), requests=3)
    assert (native.render_mode, native.autoreset_mode) == (sync.render_mode, sync.autoreset_mode)
    native.reset(seed=0), sync.reset(seed=0)
    for step in range(8):
        native.step([6, 1]), sync.step([6, 1])
        if step in (1, 2, 7):
            assert_same(native.render(), sync.render())


def test_call_and_set_attr_act_as_on_the_sync_env():
    def use(envs):
        envs.set_attr("label", ["a", "b"])
        envs.set_attr("twice", lambda number, more=0: 2 * number + more)
        envs.set_attr("np_random", [np.random.default_rng(seed) for seed in (5, 6)])
        envs.reset()
        yield envs.get_attr("label"), envs.call("twice", 3, more=1), envs.get_attr("instance")
        yield envs.call("get_wrapper_attr", "par"), envs.call("has_wrapper_attr", "nothing")
        yield envs.get_attr("np_random_seed"), envs.call("close")
        with pytest.raises(AttributeError, match="nothing"):
            envs.get_attr("nothing")
        with pytest.raises(ValueError, match="3"):
            envs.set_attr("label", [1, 2, 3])

    assert_same(*(list(use(envs)) for envs in both()))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda envs: envs.call("reset", seed=0), "reset_mask"),
        (lambda envs: envs.call("step", 0), "no step of its own"),
        (lambda envs: envs.set_attr("workload", "scan"), "share their settings"),
        (lambda envs: envs.set_attr("floor", None), "share their settings"),
        (lambda envs: envs.set_attr("np_random", 3), "takes NumPy generators"),
    ],
)
def test_what_lanes_cannot_do_apart_is_refused(use, message):
    with pytest.raises(whenv.WhenvError, match=message):
        use(make_vec("AtticSwap", 2))


@pytest.mark.parametrize("view", VIEWS)
def test_the_memory_limit_counts_what_is_allocated(view, monkeypatch):
    def build(lanes):
        envs = make_vec("AtticSwap", lanes, size=(64, 64), view=view, requests=50)
        return envs.reset(seed=0), envs.step(np.zeros(lanes, int))

    build(2)
    tracemalloc.start()
    build(100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setattr("whenv.core.simulation.MAX_STATE_BYTES", int(1.6 * peak))
    build(100)
    monkeypatch.setattr("whenv.core.simulation.MAX_STATE_BYTES", int(0.95 * peak))
    with pytest.raises(whenv.WhenvError, match="use fewer lanes"):
        build(100)
