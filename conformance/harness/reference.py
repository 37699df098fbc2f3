"""The tables of docs/commands.md, made from each command's `--help`. `python -m harness.reference` rewrites them."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

from harness import product

PAGE = product.CHECKOUT / "docs/commands.md"
MARK = "<!-- The rest is made from --help: run `python -m harness.reference` in conformance/. -->\n"
EVERYWHERE = ("-h, --help", "--verbose", "--version")
# So wide that no description is wrapped.
JAVA_OPTS = "-XX:TieredStopAtLevel=1 -Dpicocli.usage.width=2000"


@dataclass(frozen=True)
class Command:
    names: list[str]
    usage: str
    summary: str
    rows: list[tuple[str, str]]

    def options(self) -> set[str]:
        return {name for spelling, _ in self.rows for name in re.findall(r"(?<![\w-])--[\w-]+", spelling)}

    def markdown(self) -> str:
        def cell(text: str) -> str:
            return text.replace("|", "\\|")

        rows = "".join(
            f"| `{cell(spelling)}` | {cell(meaning).replace('<', '&lt;')} |\n"
            for spelling, meaning in self.rows
            if spelling not in EVERYWHERE
        )
        table = f"\n| argument | meaning |\n|---|---|\n{rows}" if rows else ""
        return f"\n## {', '.join(self.names)}\n\n{self.summary}\n\n`{self.usage}`\n{table}"


def _help(*words: str) -> str:
    return product.run(*words, "--help", JAVA_OPTS=JAVA_OPTS)


def _describe(names: list[str]) -> Command:
    usage, summary, *lines = re.sub(r"\n {10,}", "  ", _help(names[0])).splitlines()
    rows = [re.findall(r"(-h, --help|\S+) *(.*)", line)[0] for line in lines if line.startswith(" ")]
    required = [word for word in usage.split()[1:] if not word.startswith("[-")]
    return Command(names, " ".join(required), summary, rows)


@cache
def commands() -> list[Command]:
    listed = re.findall(r"(?m)^  (\w+(?:, \w+)*)  ", _help().partition("Commands:")[2])
    with ThreadPoolExecutor(2) as processes:
        return list(processes.map(_describe, (names.split(", ") for names in listed)))


def page() -> str:
    return PAGE.read_text().partition(MARK)[0] + MARK + "".join(command.markdown() for command in commands())


if __name__ == "__main__":
    PAGE.write_text(page())
