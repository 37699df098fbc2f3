"""What a video model learns in minutes: actions, directions of motion, and splices.

python -m benchmarks.video actions WEIZMANN | directions [--pan] | splices RUN CLIPS
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from harness import clips, product

SEEDS = 3
# A tubelet of vjepa-tiny-64, in seconds.
TOLERANCE = 0.25
DIRECTIONS = {"up": (1, 0), "down": (-1, 0), "left": (0, 1), "right": (0, -1)}


def train(*arguments: object) -> None:
    """Without the time limit that tests have."""
    subprocess.run(product.command(*arguments), check=True, stdout=subprocess.DEVNULL)


def probe(run: Path, data: Path, head: Path, seed: int, *options: str) -> Path:
    train("fit", "classify", "--model", run, "--train", data, "--out", head, f"--set=training.seed={seed}", *options)
    return head


def confusion(head: Path, test: Path) -> product.Floats:
    scores = json.loads(product.run("evaluate", "--model", head, "--test", test, "--json"))
    return np.array(scores["heads"]["classify"]["confusion"], np.float32)


def top1(counts: product.Floats) -> float:
    return float(counts.trace() / counts.sum())


def against_opposite(counts: product.Floats) -> float:
    """Shuffled frames still show the axis of a motion. Of the answers on the right axis, chance gets half.

    In the order of their names, the directions' opposites lie on the other diagonal.
    """
    return float(counts.trace() / (counts.trace() + np.fliplr(counts).trace()))


def pixel_neighbour(data: Path) -> float:
    """A baseline that learns nothing: the nearest training clip by how much each pixel varies in time, at 8x8."""

    def read(split: str) -> tuple[product.Floats, list[str]]:
        files = sorted((data / split).rglob("*.mp4"))
        rows = []
        for file in files:
            frames = [
                np.asarray(Image.fromarray(frame).convert("L").resize((8, 8)))
                for frame in clips.decode(file.read_bytes())
            ]
            rows.append(np.std(np.stack(frames), 0).ravel())
        return np.array(rows, np.float32), [file.parent.name for file in files]

    (examples, known), (test, wanted) = read("train"), read("test")
    nearest = np.square(test[:, None] - examples).sum(-1).argmin(1)
    return float(np.mean(np.array(known)[nearest] == wanted))


def actions(data: Path, work: Path, settings: list[str]) -> None:
    rows = []
    for seed in range(SEEDS):
        run = work / f"run{seed}"
        train("pretrain", "--resume", "--data", data / "train", "--out", run, f"--set=training.seed={seed}", *settings)
        heads = [probe(run, data / "train", work / f"head{len(flag)}", seed, *flag) for flag in ([], ["--untrained"])]
        rows.append([top1(confusion(head, data / "test")) for head in heads])
        seconds = json.loads((run / "model/manifest.json").read_text())["card"]["provenance"]["training_seconds"]
        print(f"seed {seed}, {seconds} s: pretrained {rows[-1][0]:.1%}, untrained {rows[-1][1]:.1%}", flush=True)
    probes = product.run("evaluate", "--model", work / "run0", "--train", data / "train", "--test", data / "test")
    print(probes, "mean: pretrained {:.1%}, untrained {:.1%}".format(*np.mean(rows, 0)), sep="")
    print(f"nearest neighbour on pixels: {pixel_neighbour(data):.1%}")


def gliding(count: int, seed: int, step: tuple[int, int], size: tuple[int, int]) -> list[clips.Frame]:
    """A bright square of any size and colour over a dim, still scene. It wraps around."""
    random = np.random.default_rng(seed)
    scene = clips.panning(1, seed, step, size)[0] // 3
    square = np.zeros_like(scene)
    side = random.integers(10, 18)
    square[:side, :side] = random.integers(150, 256, 3)
    start = random.integers(size)
    return [np.maximum(scene, np.roll(square, tuple(start - i * np.array(step)), (0, 1))) for i in range(count)]


def directions(work: Path, pan: bool, settings: list[str]) -> None:
    """Every scene moves in all four directions, so that no frame tells the class."""
    random = np.random.default_rng(0)
    for split, seeds in (("train", range(40)), ("test", range(100, 150))):
        for seed in seeds:
            for name, step in DIRECTIONS.items():
                frames = (clips.panning if pan else gliding)(160, seed, step, (64, 64))[int(random.integers(135)) :][
                    :25
                ]
                versions = {split: frames}
                if split == "test":
                    versions["shuffled"] = [frames[i] for i in random.permutation(len(frames))]
                for folder, own in versions.items():
                    (work / folder / name).mkdir(parents=True, exist_ok=True)
                    (work / folder / name / f"{seed}.mp4").write_bytes(clips.encode(own))
    run = work / "run"
    train("pretrain", "--resume", "--data", work / "train", "--out", run, *settings)
    for name, flag in (("pretrained", []), ("untrained", ["--untrained"])):
        head = probe(run, work / "train", work / name, 0, *flag)
        for split in ("test", "shuffled"):
            counts = confusion(head, work / split)
            print(f"{name}, {split}: {top1(counts):.1%}, {against_opposite(counts):.1%} on the right axis", flush=True)
    print(f"nearest neighbour on pixels: {pixel_neighbour(work):.1%}")


def splices(run: Path, folder: Path) -> None:
    """Each clip is cut after 0.8 to 1 s, and goes on with one of another class."""
    files = sorted(folder.rglob("*.mp4"))
    hits, plain_hits, steps = [], [], []
    with product.serve("--model", run) as service:
        for index, file in enumerate(files):
            other = files[(index + len(files) // 3) % len(files)]
            cut = 20 + index % 6
            frames = clips.decode(file.read_bytes())[:cut] + clips.decode(other.read_bytes())
            changes = np.abs(np.diff(np.array(frames, np.float32), axis=0)).mean((1, 2, 3))
            plain_hits.append(changes.argmax() + 1 == cut)
            reply = service.post("/surprise", [clips.encode(frames, crf="10")]).json()[0]
            times = reply["times"]
            peak = times[int(np.mean(reply["map"], (1, 2)).argmax())]
            hits.append(abs(peak - cut / 25) <= TOLERANCE)
            steps.append(len(times))
    print(
        f"highest within {TOLERANCE} s of the splice in {sum(hits)} of {len(hits)} clips of {np.mean(steps):.1f} steps"
    )
    print(f"the largest change of pixels is at the splice in {sum(plain_hits)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["actions", "directions", "splices"])
    parser.add_argument("paths", type=Path, nargs="*")
    parser.add_argument("--keep", type=Path, help="a folder for the runs, which go on from where they are")
    parser.add_argument("--pan", action="store_true", help="directions of the whole scene, in place of a square")
    parser.add_argument("--steps", type=int, help="of pretraining, in place of the recipe's")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="changes the recipe")
    options = parser.parse_args()
    changes = [f"--set=training.steps={options.steps}"] if options.steps else []
    changes += [f"--set={setting}" for setting in options.set]
    with tempfile.TemporaryDirectory() as temporary:
        if options.what == "actions":
            actions(options.paths[0], options.keep or Path(temporary), changes)
        elif options.what == "directions":
            directions(options.keep or Path(temporary), options.pan, changes)
        else:
            splices(*options.paths)
