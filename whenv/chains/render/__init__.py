"""Pictures of chains and of single moves."""
