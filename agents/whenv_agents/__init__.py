"""Learned policies for whenv."""
