"""What a text model learns from scratch in minutes: the topics of news, and which answer belongs to a question.

python -m benchmarks.text news AG_NEWS_CSV | answers GSM8K [--validate] [--keep FOLDER] [--set KEY=VALUE]...
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from harness import product

NEWS_TO_TRAIN = 6000
NEWS_TO_VALIDATE = 1000
QUESTIONS_TO_VALIDATE = 1319


def run(*arguments: object) -> None:
    """Without the time limit that tests have."""
    subprocess.run(product.command(*arguments), check=True)


def split(lines: list[str], at: int, work: Path, suffix: str) -> tuple[Path, Path]:
    train, test = work / f"train{suffix}", work / f"test{suffix}"
    train.write_text("".join(lines[:at]))
    test.write_text("".join(lines[at:]))
    return train, test


def news(table: Path, work: Path, validate: bool, settings: list[str]) -> None:
    rows = table.read_text().splitlines(keepends=True)
    if validate:
        train, test = split(rows[:NEWS_TO_TRAIN], -NEWS_TO_VALIDATE, work, ".csv")
    else:
        train, test = split(rows, NEWS_TO_TRAIN, work, ".csv")
    run("pretrain", "--resume", "--data", train, "--out", work / "run", *settings)
    run("evaluate", "--model", work / "run", "--train", train, "--test", test)


def answers(folder: Path, work: Path, validate: bool, settings: list[str]) -> None:
    train, test = folder / "train.jsonl", folder / "test.jsonl"
    if validate:
        train, test = split(train.read_text().splitlines(keepends=True), -QUESTIONS_TO_VALIDATE, work, ".jsonl")
    run("pretrain", "--resume", "--data", train, "--out", work / "run", *settings)
    for name, model in {"LLM-JEPA": work / "run", "The next-token loss alone": work / "run/baseline"}.items():
        print(name, flush=True)
        run("evaluate", "--model", model, "--test", test)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["news", "answers"])
    parser.add_argument("data", type=Path)
    parser.add_argument("--validate", action="store_true", help="score on the end of the training data, for tuning")
    parser.add_argument("--keep", type=Path, help="a folder for the run, which goes on from where it is")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = options.keep or Path(temporary)
        work.mkdir(parents=True, exist_ok=True)
        measure = news if options.what == "news" else answers
        measure(options.data, work, options.validate, [f"--set={setting}" for setting in options.set])
