"""The claims of Dasler and Mount's paper, measured. Run it as `python -m benchmarks.paper`."""
