"""Fixed policies for stacks."""
