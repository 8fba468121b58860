"""The compiled rules of the fleet: a tick, the router, and the decisions between ticks.

The disk cache follows imported kernels, not constants. So every constant and record that these
kernels share is in `state`, and each module imports a kernel that leads there.
"""
