"""What a policy sees of stacks."""
