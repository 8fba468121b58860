"""The paper's warehouse: requests come one at a time, and a chain of moves answers each."""
