"""The numbers that stand for a floor's cells in arrays. A cell's index is `y * width + x`."""

EMPTY, CORRIDOR, WALL = -1, -2, -3
"""What a grid holds where it holds no box."""

NONE = -1
"""No such cell, box, lane or action."""

DX, DY = (0, 1, 0, -1), (1, 0, -1, 0)
"""The directions: up, right, down, left."""
