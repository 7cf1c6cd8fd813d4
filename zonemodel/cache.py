"""Where compiled code is kept from one process to the next."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """It may not exist yet, and it may not be writable."""
    return Path(os.environ.get("EPICROSS_CACHE") or platformdirs.user_cache_dir("epicross"))
