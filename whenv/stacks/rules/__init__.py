"""The compiled rules of stacks."""
