"""Reads the folders of the releases."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
RELEASES = sorted(path for path in FOLDER.glob("[0-9]*") if path.is_dir())


def promised(file_name):
    """Test parameters (name, what was promised of it), for each entry of this file in each release."""
    found = []
    for release in RELEASES:
        entries = json.loads((release / file_name).read_text(encoding="utf-8"))
        for name, promise in entries.items():
            found.append(pytest.param(name, promise, id=f"{release.name}-{name}"))
    return found


def released_pages():
    return [page for release in RELEASES for page in sorted(release.glob("manual/*.md"))]
