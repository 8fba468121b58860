"""Floors of stacks: their maps, their lines of slots, and their distances."""
