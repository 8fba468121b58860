"""Pictures of episodes: as arrays, in a window, or in a video.

A kind's `Renderer` copies a lane's state to a `Snapshot`, and turns two snapshots into `Scene`s
over time. A `Painter` draws scenes in the kind's `Style`. Only drawing needs pygame, so those
modules are imported on first use.
"""

import os

# pygame greets on standard output, where the commands print their results.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
