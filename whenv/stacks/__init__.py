"""Boxes that arrive and leave. They stand in stacks, and only the front one can move."""
