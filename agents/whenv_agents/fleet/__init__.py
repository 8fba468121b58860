"""The agents of a fleet, and how they are trained."""
