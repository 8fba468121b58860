"""How the conformance suite makes and records a fleet's envs. See `conformance/kinds.py`."""

from fleet.fleets import SMALL


def arguments(name):
    return SMALL


def outlast_reset(name):
    """So that the shares of an episode's last reward can be read after a same-step autoreset."""
    return ["reward_shares"]


def golden(name, view):
    reward = "saving" if view == "state" else "shaped"
    return SMALL | {"requests": 10, "window": 6, "reward": reward}


def details(env, info, over):
    return {"ticks": env.last_ticks} | ({"waits": env.waits} if over else {})
