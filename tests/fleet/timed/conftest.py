from benchmark.conftest import command, home  # noqa: F401
from benchmark.test_cluster import dask  # noqa: F401
