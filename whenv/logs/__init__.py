"""Order logs: `read_log` turns an export from a warehouse system into an `OrderLog`."""

from whenv.logs.log import OrderLog
from whenv.logs.read import read_log

__all__ = ["OrderLog", "read_log"]
