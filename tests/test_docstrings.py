"""The public API documents itself, and its examples run."""

import doctest
import inspect
import re
import sys
import typing

import gymnasium as gym
import numpy as np
import pytest

import whenv
import whenv.stacks.workloads
import whenv_agents
import whenv_baselines
from whenv.chains.env import WarehouseEnv
from whenv.fleet.env import FleetEnv
from whenv.fleet.timed.env import TimedFleetEnv
from whenv.stacks.env import StackEnv

MODULES = (whenv, whenv.workloads, whenv.wrappers, whenv_baselines, whenv_agents)
MODULES += (whenv.stacks.workloads,)
EXPORTED = {name: getattr(module, name) for module in MODULES for name in module.__all__}
PUBLIC = {
    name: each
    for name, each in EXPORTED.items()
    if inspect.isfunction(each) or (inspect.isclass(each) and not typing.get_origin(each))
}
FUNCTIONS = [name for name, each in PUBLIC.items() if inspect.isfunction(each)]


@pytest.mark.parametrize(
    "public", [*PUBLIC.values(), WarehouseEnv, FleetEnv, TimedFleetEnv, StackEnv]
)
def test_it_has_an_example_that_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    home = vars(sys.modules[public.__module__])
    names = home | EXPORTED | {"gym": gym, "np": np, "whenv": whenv}
    assert ">>> " in public.__doc__
    runner = doctest.DocTestRunner(verbose=False)
    for test in doctest.DocTestFinder().find(public, module=False, globs=names):
        assert not runner.run(test).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_types_and_describes_its_arguments(name):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    text = inspect.getdoc(PUBLIC[name])
    assert "Returns:" in text
    for each in parameters:
        assert each.annotation is not each.empty
        if each.kind == each.VAR_KEYWORD:  # An editor must still know the names that it takes.
            assert (
                each.annotation is typing.Never
                or typing.get_origin(each.annotation) is typing.Unpack
            )
        assert re.search(rf"^    \**{each.name}: ", text, re.MULTILINE), each.name
