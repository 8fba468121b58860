"""What a policy sees of a fleet on the clock."""
