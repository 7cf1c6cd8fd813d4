"""Print each requirement of pyproject.toml that has a minimum, pinned to that minimum."""

import re
import sys
import tomllib
from pathlib import Path

_MINIMUM = re.compile(r"(?P<name>[\w.-]+)[^;]*?>=\s*(?P<version>[\w.]+)")

project = tomllib.loads(Path(__file__).parent.with_name("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        found = _MINIMUM.match(requirement)
        if found:
            sys.stdout.write(f"{found['name']}=={found['version']}\n")
