"""Stored env specs name this module."""

from whenv.fleet.env import FleetEnv, FleetVectorEnv

__all__ = ["FleetEnv", "FleetVectorEnv"]
