"""What users may rely on. A release may add to these lists, and never takes from them."""

import inspect
import subprocess
import sys
from typing import Unpack

import gymnasium as gym
import pytest
import typer.main

import whenv
import whenv.stacks.workloads
import whenv_agents
import whenv_baselines
from whenv.chains.family import CHAINS
from whenv.cli.app import app

LANES = """id n_envs seed view reward workload requests size access floor boxes lookahead robots
    window turn lift pick strict render_mode max_episode_steps threads"""
SIGNATURES = {
    whenv: {
        "EnvArguments": None,
        "Floor": "kind motion size access",
        "Flow": None,
        "Observation": None,
        "OrderLog": None,
        "Planner": None,
        "Policy": None,
        "Results": None,
        "StackFloor": "map levels reach",
        "UnsuitableFloorError": None,
        "WhenvError": None,
        "bench": """envs workloads policies seeds seed out jobs cluster quiet suite reference size
            access floor boxes requests lookahead robots window turn lift pick""",
        "load_results": "path",
        "lower_bound": "floor placement requests lots history single_moves thorough lift travel",
        "make_policy": "spec env seed",
        "optimum": "floor placement requests lots history lift travel",
        "parallel_env": """robots size access floor boxes workload requests window turn lift pick
            view reward strict render_mode""",
        "read_flow": """source arrived left inbound outbound arrivals departures lot size per_box
            stock item time quantity station picks where header_row separator quote encoding sheet
            date_order time_format start end""",
        "read_log": """source item order time quantity station picks where layout header_row
            separator quote encoding sheet date_order time_format start end""",
        "report": "paths reference out",
        "watch": """env workload policies requests seed skip speed overlay size access floor boxes
            lookahead robots window turn lift pick""",
        "workloads": None,
        "wrappers": None,
    },
    whenv.wrappers: {"CenterReward": "env span"},
    whenv_baselines: {"PricedPolicy": "env"},
    whenv.stacks.workloads: {
        "Lots": "items exponent history",
        "Recorded": "flow part from_start floor",
        "Returns": "demand away history",
        "Stays": "classes spread sizes due_noise history",
    },
    whenv.workloads: {
        "Baskets": "family take exponent",
        "Drift": "exponent rate",
        "Mix": "workloads",
        "Phases": "share length",
        "Replay": "log part from_start",
        "Scan": "",
        "Uniform": "",
        "Workload": None,
        "Zipf": "exponent",
        "retail_log": "",
    },
    whenv_agents: {
        "CostCallback": "baselines verbose",
        "PlanesPolicy": None,
        "RobotVecEnv": "envs",
        "ShortlistPolicy": None,
        "VecCenterReward": "venv span",
        "make_training_env": LANES,
        "make_vec_env": LANES,
        "train": """out envs workloads method minutes steps seed vary start_from resume jobs cluster
            log_options quiet size access floor boxes requests lookahead robots window turn lift
            pick""",
    },
}
LOG = """--item-column --order-column --time-column --quantity-column --station-column --layout
    --header-row --separator --quote --encoding --sheet --date-order --time-format
    --picks --where --from --to --arrived-column --left-column --inbound-column --outbound-column
    --arrivals --departures --lot-column --size-column --per-box --stock"""
ENV = f"--env --workload --size --floor --boxes --requests --lookahead --seed --set {LOG}"
ENV += " --levels --reach --travel --fill"
OUTPUT = "--json --format --cases --reference"
FLEET = "--robots --window --turn --lift --pick --load --period --swing --tick-seconds --growth"
FLAGS = {
    "bench": f"{ENV} --policy --seeds --out --jobs --cluster {OUTPUT} --suite {FLEET}",
    "report": f"runs --out {OUTPUT}",
    "train": f"{ENV} --out --method --minutes --steps --vary --start-from --resume {FLEET}"
    " --jobs --cluster",
    "watch": f"{ENV} --policy --skip --speed --overlay --out {FLEET}",
    "play": f"{ENV} --policy --speed --overlay {FLEET}",
    "log": f"file --json --list --flow {LOG}",
}


def check_signature(function, names):
    """It takes these names, in this order as far as they can be given by position."""
    signature = inspect.signature(function)
    own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
    in_order = [p.name for p in own if p.kind != p.KEYWORD_ONLY]
    assert names[: len(in_order)] == in_order
    if "arguments" in signature.parameters:
        assert signature.parameters["arguments"].annotation == Unpack[whenv.EnvArguments]
        names = [name for name in names if name not in whenv.EnvArguments.__annotations__]
    assert names == [p.name for p in own]


@pytest.mark.parametrize("module", SIGNATURES, ids=lambda module: module.__name__)
def test_modules_export_these_names_with_these_arguments(module):
    assert sorted(module.__all__) == sorted(SIGNATURES[module])
    for name, arguments in SIGNATURES[module].items():
        exported = getattr(module, name)
        if arguments is not None:
            check_signature(exported, arguments.split())


def test_objects_have_these_attributes():
    defaults = {"size": None, "access": None, "floor": None, "boxes": None, "workload": "zipf"}
    defaults |= {"requests": 9, "lookahead": 0, "view": "state", "reward": "saving"}
    env = gym.make("whenv/AtticSwap-v0", **defaults, strict=False, render_mode=None).unwrapped
    fleet = gym.make("whenv/Fleet-v0").unwrapped
    stacks = gym.make("whenv/Stacks-v0").unwrapped
    env.reset(), fleet.reset(), stacks.reset()
    for thing, names in [
        (stacks, "action_masks floor instance overflows par relocations served stock"),
        (stacks.floor, "bay capacity docks doors in_docks levels out_docks places reach stacks"),
        (env, "action_masks display floor instance last_chain last_moves par served"),
        (fleet, "action_masks floor instance last_ticks par served travel_times"),
        (fleet, "blocked reward_shares time_spent waits"),
        (env.display, "name_policy overlay speed"),
        (env.floor, "access aisles cells from_map height index kind motion slots width"),
        (env.floor, "chain_cost fetch_costs"),
        (whenv_baselines.PricedPolicy, "by_box plan prices"),
        (whenv.read_log(["a"]), "columns items name notes orders rows skipped stations times"),
        (whenv.workloads.Replay, "left_out length"),
        (whenv.Results, "plot to_csv to_json to_latex to_markdown to_pandas to_text"),
    ]:
        assert [name for name in names.split() if not hasattr(thing, name)] == []


def test_commands_take_these_flags():
    commands = typer.main.get_command(app).commands
    found = {name: {o for p in each.params for o in p.opts} for name, each in commands.items()}
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


def test_these_ids_policies_and_workloads_exist():
    assert {name for name in gym.registry if name.startswith("whenv/")} == {
        f"whenv/{name}{moves}-v0"
        for name in ("AtticSwap", "AtticSlide", "WarehouseSwap", "WarehouseSlide", "Fleet")
        for moves in ("", "Moves")
    } | {"whenv/TimedFleet-v0", "whenv/Stacks-v0"}
    assert " ".join(CHAINS.policies) == (
        "block-lru block-lru-a block-lru-w random direct nearest "
        "recency frequency clairvoyant agent ppo"
    )
    assert " ".join(whenv.workloads.NAMED) == "uniform zipf drift phases scan baskets"


def test_importing_whenv_loads_no_heavy_library_and_no_outer_package():
    script = "import sys, whenv; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "whenv.core.registry" in loaded
    heavy = {"matplotlib", "pettingzoo", "pyarrow", "pygame", "torch"}
    heavy |= {"whenv_agents", "whenv_baselines"}
    assert not (heavy | {"whenv.benchmark", "whenv.chains.bounds"}) & set(loaded)
    assert set(whenv.__all__) <= set(dir(whenv))
