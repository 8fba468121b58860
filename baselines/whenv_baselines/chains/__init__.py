"""The fixed policies of chains."""
