"""Env specs name this module as the home of the fleet's classes. See `registry._MOVED`."""

from whenv.core.registry import moved_from

__getattr__ = moved_from(__name__)
