"""The views of a fleet."""
