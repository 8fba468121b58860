"""Agents for stacks."""
