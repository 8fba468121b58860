"""The self-organizing warehouse of Dasler and Mount, for Gymnasium."""
