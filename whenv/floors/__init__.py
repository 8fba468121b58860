"""Floors: their layouts, maps and corridors."""
