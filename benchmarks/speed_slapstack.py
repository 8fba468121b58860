"""slapstack's side of `speed.py wepa`. It runs in slapstack's own environment, which has no whenv.

For each line that it reads, it plays on through WEPAStacks for a turn, under its policies "closest
open location" and "batch FIFO". It prints the seconds for one order, and its peak memory in bytes.
slapstack leaves its tables of distances in the working folder.
"""

import contextlib
import resource
import sys
import time

with contextlib.redirect_stdout(sys.stderr):
    from slapstack.interface import SlapEnv
    from slapstack.interface_templates import SimulationParameters, SlapLogger
    from slapstack_controls.storage_policies import BatchFIFO, ClosestOpenLocation

    class Silent(SlapLogger):
        def log_state(self) -> None:
            pass

    storing, taking = ClosestOpenLocation(very_greedy=False), BatchFIFO()
    parameters = SimulationParameters(
        use_case="wepastacks",
        use_case_n_partitions=20,
        use_case_partition_to_use=0,
        n_agvs=40,
        n_levels=3,
        pure_lanes=True,
        generate_orders=False,
        resetting=False,
        initial_pallets_storage_strategy=ClosestOpenLocation(very_greedy=True),
    )
    core = SlapEnv(parameters, [1], logger=Silent(".")).core_env

TURN = 2.0

for _ in sys.stdin:
    start, orders = time.process_time(), 0
    while (spent := time.process_time() - start) < TURN:
        policy = storing if core.decision_mode == "delivery" else taking
        with contextlib.redirect_stdout(sys.stderr):
            core.step(policy.get_action(core.state))
        orders += 1  # Each order takes one decision.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(spent / orders, peak * (1 if sys.platform == "darwin" else 1024), flush=True)
