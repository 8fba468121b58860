"""Pictures of a fleet on the clock: the fleet's own, with the time, the queues and the backlog."""
