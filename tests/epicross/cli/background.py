"""Commands that run while a test watches them."""

import subprocess
import sys
import time

_PATIENCE = 120  # seconds, which must cover compiling on a busy machine


def start(*words, **options):
    """Start `epicross` with these words. Its standard error can be read."""
    line = [sys.executable, "-m", "epicross", *map(str, words)]
    return subprocess.Popen(line, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, **options)


def wait_for(condition, process):
    """Return once the condition holds, while the process still runs."""
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        assert process.poll() is None, "the command ended before it could be interrupted"
        assert time.monotonic() < deadline, "the command hung"
        time.sleep(0.02)
