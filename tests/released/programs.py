"""Finds and runs the programs on a page of the manual."""

import re
import shlex
import subprocess
import sys
from dataclasses import dataclass

from tests.support import command

_BLOCK = re.compile(r"(?P<excuse><!-- not run: .*? -->\n)?```(?P<language>\w+) ?(?P<file>\S*)\n(?P<text>(?s:.*?))```")


@dataclass(frozen=True)
class Block:
    """A fenced block. If a file's name follows its language, it is the content of that file."""

    language: str
    file: str
    text: str

    def markdown(self):
        heading = f"{self.language} {self.file}".strip()
        return f"```{heading}\n{self.text}```\n"


def manual_pages(root):
    return [root / "README.md", *sorted((root / "docs").glob("*.md"))]


def runnable_blocks(page):
    """All blocks but those after a comment `<!-- not run: REASON -->`."""
    matches = _BLOCK.finditer(page.read_text(encoding="utf-8"))
    return [Block(match["language"], match["file"], match["text"]) for match in matches if not match["excuse"]]


def assert_page_runs(page, folder):
    """Write the page's files into the folder, run its Python as one script, and then run its commands.

    Returns what each command printed, by its line.
    """
    blocks = runnable_blocks(page)
    for block in blocks:
        if block.file:
            (folder / block.file).write_text(block.text, encoding="utf-8")

    script = "\n".join(block.text for block in blocks if block.language == "python")
    (folder / "page.py").write_text(script, encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    shell_lines = "".join(block.text for block in blocks if block.language == "sh").splitlines()
    return {line: output_of_command(line, folder) for line in shell_lines}


def output_of_command(line, folder):
    program, *words = shlex.split(line, comments=True)
    assert program == "epicross", line
    done = command(*words, cwd=folder)
    assert done.returncode == 0, (line, done.stderr)
    assert "Warning" not in done.stderr, line
    return done.stdout
