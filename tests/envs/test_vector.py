"""The native vector env, against Gymnasium's own vector envs over single envs."""

import copy
import itertools
import multiprocessing
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers.vector import RecordEpisodeStatistics

from shapes import MOVE_NAMES, VIEWS, arrays_in, assert_same, make_bare, make_vec, small
from whenv import WhenvError
from whenv.workloads.specs import NAMED

LANES = 3


def reference(name, mode=AutoresetMode.NEXT_STEP, kind="sync", **arguments):
    return make_vec(
        name, LANES, vectorization_mode=kind, vector_kwargs={"autoreset_mode": mode}, **arguments
    )


def assert_same_episodes(native, other, steps=80):
    """Returns how many episodes ended."""
    assert native.observation_space == other.observation_space
    assert native.action_space == other.action_space
    assert_same(native.reset(seed=7), other.reset(seed=7))
    native.action_space.seed(0)
    ends = 0
    for _ in range(steps):
        actions = native.action_space.sample()
        result = native.step(actions)
        assert_same(result, other.step(actions))
        assert_same(tuple(native.action_masks()), other.call("action_masks"))
        ended = result[2] | result[3]
        ends += ended.sum()
        if native.metadata["autoreset_mode"] is AutoresetMode.DISABLED and ended.any():
            (seen, info), (expected, expected_info) = (
                env.reset(options={"reset_mask": ended}) for env in (native, other)
            )
            assert_same(seen, expected)
            assert_same(info["_action_mask"], expected_info["_action_mask"])
            assert_same(info["action_mask"][ended], expected_info["action_mask"][ended])
    other.close()
    return ends


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("name", MOVE_NAMES)
def test_random_moves_that_may_stall_give_the_same_episodes(name, mode):
    arguments = {"requests": 2, "lookahead": 1, **small(name)}
    native = make_vec(name, LANES, autoreset_mode=mode, **arguments)
    assert assert_same_episodes(native, reference(name, mode, **arguments), steps=50) >= 2


@pytest.mark.parametrize("workload", NAMED)
def test_every_workload_gives_the_same_episodes(workload):
    arguments = {"workload": workload, "requests": 5, "size": (5, 3)}
    native = make_vec("WarehouseSwap", LANES, **arguments)
    assert assert_same_episodes(native, reference("WarehouseSwap", **arguments), steps=40)


def test_a_log_that_runs_out_terminates_in_every_lane(tmp_path):
    (tmp_path / "log.csv").write_text("sku\n" + "\n".join("abcab"))
    native = make_vec("AtticSwap", LANES, workload=tmp_path / "log.csv")
    assert assert_same_episodes(native, reference("AtticSwap", workload=tmp_path / "log.csv"), 20)
    native.reset()
    ends = [native.step([native.single_action_space.n - 1] * LANES)[2] for _ in range(5)]
    assert [end.sum() for end in ends] == [0, 0, 0, 0, LANES]


@pytest.mark.parametrize("mode", AutoresetMode)
def test_max_episode_steps_acts_as_the_time_limit_wrapper(mode):
    native = make_vec("AtticSwap", LANES, autoreset_mode=mode, max_episode_steps=4)
    assert assert_same_episodes(native, reference("AtticSwap", mode, max_episode_steps=4), 20) >= 12


def test_max_episode_steps_of_minus_one_is_no_limit():
    native = make_vec("AtticSwap", LANES, max_episode_steps=-1)
    assert assert_same_episodes(native, reference("AtticSwap"), steps=5) == 0


# Forking beside threads warns from Python 3.12 on, and that is the case under test.
forks = pytest.mark.filterwarnings(
    "ignore:.*fork:DeprecationWarning", "ignore:.*fork:RuntimeWarning"
)


@forks
@pytest.mark.parametrize("view", VIEWS)
def test_threads_and_async_workers_give_the_same_episodes(view):
    arguments = {"view": view, "requests": 4}
    native = make_vec("WarehouseSlide", LANES, threads=2, **arguments)
    native.reset()
    native.step(native.action_space.sample())  # The threads are running before the fork.
    assert assert_same_episodes(native, reference("WarehouseSlide", kind="async", **arguments), 40)
    native.close()


@forks
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_threaded_env_steps_on_in_a_forked_child():
    env = make_vec("AtticSwap", 4, threads=2)
    env.reset(seed=0)
    env.step([0] * 4)
    child = multiprocessing.get_context("fork").Process(
        target=env.step, args=([1] * 4,), daemon=True
    )
    child.start()
    child.join(120)
    assert child.exitcode == 0
    env.close()


def test_make_vec_gives_the_native_env_with_its_own_metadata():
    usual, same_step = make_vec("AtticSwap", 2), make_vec("AtticSwap", 2, autoreset_mode="SameStep")
    assert not isinstance(usual, gym.vector.SyncVectorEnv)
    assert usual.metadata["autoreset_mode"] is AutoresetMode.NEXT_STEP
    assert same_step.metadata["autoreset_mode"] is AutoresetMode.SAME_STEP


def test_vector_wrappers_count_its_episodes():
    env = RecordEpisodeStatistics(make_vec("AtticSwap", 2, requests=3, reward="cost"))
    env.reset(seed=0)
    for _ in range(2):
        steps = [env.step([121, 121]) for _ in range(3)]
        assert_same(steps[-1][4]["episode"]["r"], -sum(step[4]["cost"] for step in steps))
        env.step([121, 121])


def test_a_list_of_seeds_reseeds_only_the_lanes_that_have_one():
    native, sync = make_vec("AtticSwap", LANES), reference("AtticSwap")
    for seed in (4, [9, None, 2], None, np.array([1, 1, 1])):
        listed = seed.tolist() if isinstance(seed, np.ndarray) else seed
        assert_same(native.reset(seed=seed), sync.reset(seed=listed))
        assert native.np_random_seed == sync.np_random_seed
        assert [rng.random() for rng in native.np_random] == [
            rng.random() for rng in sync.np_random
        ]


def test_lanes_differ_when_there_is_no_seed():
    grids = make_vec("AtticSwap", 2).reset()[0]["grid"]
    assert not np.array_equal(*grids)


def test_options_go_to_every_lane_or_each_lane_has_its_own():
    env = make_vec("AtticSwap", 2, requests=1)
    assert env.reset(options={"requests": [(5, 0)]})[0]["request"][:, 0, 0].tolist() == [5, 5]
    env.reset(options=[{"requests": [(1, 0)]}, {"requests": [(2, 0), (3, 0), (4, 0)]}])
    assert [len(instance.requests) for instance in env.instance] == [1, 3]
    assert env.step([121, 121])[2].tolist() == [True, False]


def test_the_action_of_a_resetting_lane_is_ignored_and_not_checked():
    env = make_vec("AtticSwap", 2, requests=1, strict=True)
    env.reset(seed=0)
    assert env.step([121, 121])[3].all()
    _, reward, terminated, truncated, info = env.step([-5, 999])
    assert not np.any([reward, terminated, truncated, info["illegal"]])


def test_reset_clears_pending_autoresets_and_step_counts():
    used, fresh = (make_vec("AtticSwap", 2, max_episode_steps=2) for _ in range(2))
    used.reset(seed=0)
    for steps in (2, 1):
        for _ in range(steps):
            used.step([0, 0])
        assert_same(used.reset(seed=1), fresh.reset(seed=1))
    for _ in range(3):
        assert_same(used.step([1, 1]), fresh.step([1, 1]))


def test_a_reset_mask_is_read_but_not_removed_and_spares_the_other_lanes():
    env = make_vec("AtticSwap", 2)
    env.reset(seed=0)
    before, options = env.step([3, 3])[0], {"reset_mask": np.array([False, True])}
    after, _ = env.reset(seed=10, options=options)
    assert "reset_mask" in options
    single = make_bare("AtticSwap").reset(seed=11)[0]
    for key in after:
        assert_same(list(after[key]), [before[key][0], single[key]])


def test_stepping_needs_every_lane_to_be_running():
    env = make_vec("AtticSwap", 2, requests=1, autoreset_mode="Disabled")
    with pytest.raises(ResetNeeded, match="call reset"):
        env.step([0, 0])
    with pytest.raises(ResetNeeded, match="first reset must start every lane"):
        env.reset(options={"reset_mask": np.array([True, False])})
    env.reset(seed=0)
    env.step([121, 121])
    with pytest.raises(ResetNeeded, match="lane 0 has ended"):
        env.step([0, 0])


@pytest.mark.parametrize(
    ("name", "call", "message"),
    [
        ("AtticSwap", lambda env: env.step([0]), r"shape \(1,\).*give integers of shape \(2,\)"),
        ("AtticSwap", lambda env: env.step([[0], [0]]), r"shape \(2, 1\)"),
        ("AtticSwap", lambda env: env.step([0, [1, 2]]), "type object"),
        ("AtticSwap", lambda env: env.step([0.0, 1.0]), "type float64"),
        ("AtticSwap", lambda env: env.step([0, 122]), "lane 1: action 122 is outside"),
        ("AtticSwap", lambda env: env.step([0, -1]), "lane 1: action -1 is outside"),
        ("AtticSwap", lambda env: env.step(np.array([0, 2**63], np.uint64)), "lane 1: action"),
        ("AtticSwap", lambda env: env.step([121, 60]), "lane 1: illegal action 60"),
        ("AtticSwapMoves", lambda env: env.step([0, 1]), r"give integers of shape \(2, 2\)"),
        ("AtticSwapMoves", lambda env: env.step([[0, 1], [0, 121]]), r"lane 1: action \[0, 121\]"),
        ("AtticSwap", lambda env: env.reset(seed=[1, 2, 3]), "got 3 seeds"),
        ("AtticSwap", lambda env: env.reset(seed=[1, -2]), "seed=-2 is not a seed"),
        ("AtticSwap", lambda env: env.reset(seed=1.5), "seed=1.5 is not a seed"),
        ("AtticSwap", lambda env: env.reset(options=[{}]), "got 1 options"),
        ("AtticSwap", lambda env: env.reset(options=[{}, {"requests": []}]), "is empty"),
        ("AtticSwap", lambda env: env.reset(options={"reset_mask": [1, 0]}), "must be 2 booleans"),
    ],
)
def test_bad_input_raises_and_leaves_every_lane_unchanged(name, call, message):
    env = make_vec(name, 2, strict=True)
    env.reset(seed=0)
    before = copy.deepcopy(env.simulation.state)
    with pytest.raises(WhenvError, match=message):
        call(env)
    assert_same(env.simulation.state, before)


@pytest.mark.parametrize(
    ("lanes", "arguments", "message"),
    [
        (0, {}, "num_envs=0 is out of range"),
        (2, {"threads": 0}, "threads=0 is out of range"),
        (2, {"autoreset_mode": "Never"}, "unknown autoreset_mode 'Never'.*NextStep"),
        (2, {"max_episode_steps": 0}, "max_episode_steps=0 is out of range"),
        (60_000, {"size": (512, 512)}, "GiB: use fewer lanes"),
    ],
)
def test_a_bad_vector_argument_is_refused_with_the_cause(lanes, arguments, message):
    with pytest.raises(WhenvError, match=message):
        make_vec("AtticSwap", lanes, **arguments)


def test_actions_of_any_integer_type_and_layout_play_alike_and_are_not_written_to():
    env = make_vec("AtticSwapMoves", 3)
    env.reset(seed=0)
    actions = np.array([[1, 2], [30, 4], [5, 60]])
    actions.flags.writeable = False
    for same in (actions.astype(np.uint8), np.asfortranarray(actions), actions.tolist()):
        assert_same(copy.deepcopy(env).step(same), copy.deepcopy(env).step(actions))


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("lanes", [2, 200])  # The larger batches come from recycled memory.
def test_results_that_are_held_are_never_overwritten(view, lanes):
    env = make_vec("AtticSlide", lanes, view=view, requests=3, autoreset_mode="SameStep")
    env.reset(seed=0)
    env.action_space.seed(0)
    held, copies = [], []
    for step in range(12):
        arrays = arrays_in(env.step(env.action_space.sample()))
        if step % 3 == 0:  # Holding only a slice must protect the memory too.
            held += [array[-1:] for array in arrays[:16]]
            copies += [array[-1:].copy() for array in arrays[:16]]
    assert_same(held, copies)
    arrays = held + arrays_in(env.simulation.state)
    assert not any(np.shares_memory(a, b) for a, b in itertools.combinations(arrays, 2))


def test_large_batches_reuse_the_memory_of_those_that_were_dropped():
    env = make_vec("AtticSlide", 64)
    env.reset(seed=0)
    addresses, litter = set(), []
    for _ in range(10):
        addresses.add(env.step([0] * 64)[0]["heat"].ctypes.data)
        litter.append(np.empty(env.observation_space["heat"].shape, np.float32))
    assert len(addresses) == 1


@pytest.mark.parametrize("view", VIEWS)
def test_a_pickled_vector_env_plays_on_identically(view):
    env = make_vec("WarehouseSlide", 4, view=view, requests=3, threads=2)
    env.reset(seed=0)
    env.step([5] * 4)
    twin = pickle.loads(pickle.dumps(env))
    for _ in range(20):
        actions = env.action_space.sample()
        assert_same(twin.step(actions), env.step(actions))
    env.close()
    twin.close()


def test_attributes_come_by_lane_as_from_a_sync_env():
    native = make_vec("WarehouseSlide", LANES, render_mode="ansi")
    sync = reference("WarehouseSlide", render_mode="ansi")
    assert_same_episodes(native, sync, steps=6)
    for name in ("instance", "served", "last_chain", "last_moves", "par", "action_masks", "render"):
        assert_same(native.get_attr(name), sync.get_attr(name))
    assert native.get_attr("action_space") == sync.get_attr("action_space")
