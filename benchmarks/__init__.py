"""Scripts that measure whenv. The manual gives the command for each."""
