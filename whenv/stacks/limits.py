"""The largest floors and episodes. Each limit is checked before anything is allocated."""

MAX_STACKS = 16_384
"""The distances take 2 bytes for each pair of a door and a stack."""
MAX_LEVELS = 256
MAX_STACK_PLACES = 4096
MAX_PLACES = 2**21
"""The number of stacks times the places of the largest."""
MAX_DISTANCE = 60_000
MAX_LOTS = 20_000_000
MAX_PRICE = 10**6
"""Of `lift` and of `travel`."""
