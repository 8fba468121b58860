"""The `whenv` command."""
