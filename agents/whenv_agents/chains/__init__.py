"""The agents of chains, and how they are trained."""
