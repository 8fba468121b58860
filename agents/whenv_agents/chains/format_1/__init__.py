"""The method `forecaster` of release 1.0.0. Only checkpoint format 1 needs this code."""
