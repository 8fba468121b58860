"""The compiled rules of the fleet: a tick, the router, and the decisions between ticks."""
