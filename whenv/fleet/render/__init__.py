"""Pictures of a fleet: its snapshots, their motion, and its board."""
