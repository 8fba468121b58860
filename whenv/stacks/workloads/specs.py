"""From what a user gives as `workload` to something that draws flows."""

import os
from collections.abc import Iterable
from typing import Any

from whenv import workloads as demands
from whenv.core.errors import WhenvError, checked_path, is_bare_name, unknown_name
from whenv.logs import Flow, OrderLog, read_flow
from whenv.stacks.workloads.drawing import StackWorkload
from whenv.stacks.workloads.recorded import Recorded
from whenv.stacks.workloads.slapstack import USE_CASES, is_use_case, read_folder, read_use_case
from whenv.stacks.workloads.synthetic import Lots, Returns, Stays
from whenv.workloads.specs import as_workload

NAMED: dict[str, type[Lots | Stays | Returns]] = {"lots": Lots, "stays": Stays, "returns": Returns}
_RETURNS = "returns:"
_DEMANDS: tuple[Any, ...] = (*demands.NAMED.values(), demands.Mix, demands.Replay, OrderLog)


def as_stack_workload(spec: Any, **log_options: Any) -> StackWorkload:
    """The workload for a name, a callable, a `Flow`, or whatever `read_flow` takes."""
    if isinstance(spec, str):
        if spec in NAMED:
            return NAMED[spec]()
        if spec in USE_CASES:
            flow, floor = read_use_case(spec)
            return Recorded(flow, floor=floor)
        if spec.startswith(_RETURNS):
            return Returns(as_workload(spec.removeprefix(_RETURNS), **log_options))
    if isinstance(spec, type):
        raise WhenvError(f"workload={spec.__name__} is a class: give an instance of it")
    if isinstance(spec, _DEMANDS):
        raise WhenvError(
            f"a {type(spec).__name__} only asks for boxes, and on stacks they also arrive: "
            "give whenv.stacks.workloads.Returns(it), under which each box comes back"
        )
    if isinstance(spec, Flow):
        return Recorded(spec)
    if callable(spec):
        workload: StackWorkload = spec
        return workload
    if is_bare_name(spec) or not isinstance(spec, os.PathLike | Iterable):
        demand = spec if isinstance(spec, str) and spec in (*demands.NAMED, "retail") else "NAME"
        otherwise = (
            f"give the path of a log of goods in and out, or {_RETURNS}{demand} for another "
            "env's workload"
        )
        raise unknown_name("workload", spec, [*NAMED, *USE_CASES], otherwise)
    if isinstance(spec, str | os.PathLike) and is_use_case(folder := checked_path(spec)):
        flow, floor = read_folder(folder)
        return Recorded(flow, floor=floor)
    return Recorded(read_flow(spec, **log_options))
