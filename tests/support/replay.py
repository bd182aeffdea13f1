"""The independent check of a plan's claims."""

import subprocess
import sys


def replay(shared, folder, *flags):
    """The check's figures, once it has passed."""
    command = [sys.executable, shared / "checks" / "replay.py", folder, *flags]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return dict(pair.split("=") for pair in result.stdout.split())
