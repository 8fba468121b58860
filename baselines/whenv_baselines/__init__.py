"""Fixed policies for whenv."""
