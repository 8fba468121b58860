"""What the training of chains and of a fleet share."""
