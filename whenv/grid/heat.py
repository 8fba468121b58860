"""Heat: a count of a box's requests in which older ones fade."""

HEAT_SCALES = (0.5, 3.0, 30.0)
"""The time scales of heat, in requests per box."""
