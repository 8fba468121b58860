"""Judging columns: which plays each role, by its name and its cells, and what its cells mean."""
