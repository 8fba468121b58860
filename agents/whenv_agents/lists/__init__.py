"""Agents that score each row of a list view with one small network, on any kind of env."""
