"""Running Python in a new process."""

import os
import subprocess
import sys


def python(*arguments, cwd, **variables):
    """What it printed. It must succeed."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
