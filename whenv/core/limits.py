"""The largest inputs that whenv takes. Each is checked before anything is allocated."""

MAX_SIDE = 4096
MAX_CELLS = 1024 * 1024
MAX_ACCESS_POINTS = 1024
MAX_LANES = 65_536
MAX_LOOKAHEAD = 4096
MAX_REQUESTS = 50_000_000
MAX_STATE_BYTES = 4 * 2**30
"""Of one env or vector env: its lanes' floors and requests, two observations, and its spaces."""
MAX_LOG_BYTES = 2 * 2**30
"""Of an order log, once unpacked."""
MAX_ROW_CHARACTERS = 2**20
MAX_ROW_CELLS = 100_000
"""Both of one row of an order log."""
MAX_ZIP_FILES = 10_000
MAX_ROBOTS = 1024
MAX_TASK_TICKS = 1000
"""Of a turn, a lift or a pick."""
