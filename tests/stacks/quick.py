from whenv.stacks.workloads import Stays


def arguments(name):
    """A small env, with a floor that is not square."""
    return {"floor": "#oooo#\n#oooo#\nI....O", "levels": 2, "requests": 40}


def golden(name, view):
    """Sizes and due times, and in the shortlist more legal stacks than it has rows."""
    if view == "shortlist":
        return {"workload": "lots", "fill": 0.4, "requests": 40, "reward": "shaped"}
    return arguments(name) | {"workload": Stays(sizes=(1, 2), due_noise=0.2), "lookahead": 2}
