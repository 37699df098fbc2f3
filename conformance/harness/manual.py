"""The README and docs/, taken apart: their links, their code and their command lines."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from harness.product import CHECKOUT

FENCED = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")
SPAN = re.compile(r"`([^`]+)`")


@dataclass(frozen=True)
class Page:
    path: Path

    @property
    def text(self) -> str:
        return self.path.read_text()

    @property
    def prose(self) -> str:
        return FENCED.sub("", self.text)

    def links(self) -> list[str]:
        """Those that stay in the repository."""
        targets = re.findall(r"\]\(([^)\s]+)\)", SPAN.sub("code", self.prose))
        return [target for target in targets if not re.match(r"\w+:", target)]

    def anchors(self) -> set[str]:
        """As GitHub spells them."""
        headings = re.findall(r"(?m)^#+ (.+)$", self.prose)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    def spans(self) -> list[str]:
        return [" ".join(span.split()) for span in SPAN.findall(self.prose)]

    def shell(self) -> list[str]:
        """The lines of the `sh` blocks, with continued lines joined and comments left out."""
        script = "".join(code for language, code in FENCED.findall(self.text) if language == "sh")
        lines = (re.sub(r"(^|\s)#\s.*", "", line).strip() for line in script.replace("\\\n", " ").splitlines())
        return [line for line in lines if line]


def pages() -> list[Page]:
    return [Page(path) for path in [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]]


def calls(line: str) -> list[list[str]]:
    """The words after each `jepa4j` that a line of shell runs."""
    return [shlex.split(rest) for rest in re.findall(r"(?:^|[\s(])(?:\./)?jepa4j ([a-z][^;|&>)]*)", line)]
