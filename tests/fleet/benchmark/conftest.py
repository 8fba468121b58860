from benchmark.conftest import command, home, no_plots  # noqa: F401
