"""Output that the manual quotes.

A comment above a block of text says which part of the last command's output it holds:

    <!-- printed: answer -->     the answer, without the table and the notes
    <!-- printed: 5 lines -->    the first five lines

One above a picture names the file, written by that command, from which it is made:

    <!-- drawn: out/curves.png -->

`python -m tests.epicross.reprint` renews both.
"""

import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from tests.released.programs import manual_pages
from tests.support import ROOT

# Its commands take minutes, so it lies outside the pages whose programs the tests run.
GALLERY = ROOT / "docs" / "gallery" / "README.md"
PAGES = [*manual_pages(ROOT), GALLERY]

_PRINTED = re.compile(r"<!-- printed: (?P<part>answer|\d+ lines) -->\n```text\n(?P<text>(?s:.*?))```")
_DRAWN = re.compile(r"<!-- drawn: (?P<source>\S+) -->\n!\[[^]]*\]\((?P<target>[^)]+)\)")
_COMMAND = re.compile(r"^epicross .*", re.MULTILINE)


@dataclass(frozen=True)
class Quotation:
    """The `text` that stands from `start` to `end` of a page, as that `part` of the output of `command`."""

    command: str
    part: str
    text: str
    start: int
    end: int

    def taken_from(self, printed: str, folder: Path) -> str:
        """What the text should be, now that the command has run in this folder and printed this."""
        if self.part != "answer":
            count = int(self.part.split()[0])
            return "\n".join(printed.splitlines()[:count])
        words = shlex.split(self.command, comments=True)
        summary = folder / words[words.index("--out") + 1] / "summary.json"
        answer = json.loads(summary.read_text(encoding="utf-8"))["answer"]
        assert answer in printed, self.command
        return answer


@dataclass(frozen=True)
class Drawing:
    """The picture `target`, relative to its page, is made from the file `source` that `command` writes."""

    command: str
    source: str
    target: str


def quotations(text):
    found = []
    for match in _PRINTED.finditer(text):
        command = _last_command(text, match.start())
        found.append(Quotation(command, match["part"], match["text"], *match.span("text")))
    return found


def drawings(text):
    found = []
    for match in _DRAWN.finditer(text):
        found.append(Drawing(_last_command(text, match.start()), match["source"], match["target"]))
    return found


def _last_command(text, position):
    return _COMMAND.findall(text, 0, position)[-1]
