"""Pictures of stacks: a floor from above, a bay from the side, and text."""
