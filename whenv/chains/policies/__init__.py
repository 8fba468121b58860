"""Playing planners, which answer a request with a whole chain."""
