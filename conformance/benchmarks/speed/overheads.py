"""What the service adds to a model: HTTP, many clients, large requests and large photos.

python -m benchmarks.speed.overheads BUNDLE PHOTOS [--rounds N]

BUNDLE takes images of 224 pixels and has a class token. The large photo is a mosaic of the others.
"""

import argparse
import time
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from PIL import Image

from benchmarks.speed.backends import CORES
from benchmarks.speed.load import Endpoint, burst
from benchmarks.speed.peak import BareGraph
from harness import product
from harness.pictures import encode
from harness.watching import metric

TILE = (400, 300)
REPEATS = 12


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def rate_and_share(service: product.Service, work: Callable[[], object], count: int) -> tuple[float, float]:
    """The share of the cores' time that runs the model holds steady when a shared machine's speed does not."""
    lanes = []
    for task in Path(f"/proc/{service.process.pid}/task").iterdir():
        with suppress(OSError):
            if (task / "comm").read_text().startswith("jepa4j-batch"):
                lanes.append(task / "schedstat")

    def busy() -> float:
        return sum(int(lane.read_text().split()[0]) for lane in lanes) / 1e9

    before = busy()
    taken = seconds(work)
    return count / taken, (busy() - before) / (CORES * taken)


def rates(service: product.Service, bundle: Path, photos: list[bytes], rounds: int) -> None:
    endpoint = Endpoint(service.url + "/embed")
    bare = BareGraph(bundle)
    count = len(photos)
    few = count // 10
    ways: dict[str, Callable[[], object]] = {
        "the bare graph, on ready tensors": lambda: bare.run(len(photos)),
        f"{few} clients": lambda: burst(endpoint, photos, few),
        f"{count} clients": lambda: burst(endpoint, photos, count),
        f"{few} inputs a request": lambda: [
            service.array("/embed", photos[at : at + few]) for at in range(0, count, few)
        ],
        f"{count} inputs a request": lambda: service.array("/embed", photos),
    }
    burst(endpoint, photos, few)
    measured = [[rate_and_share(service, way, count) for way in ways.values()] for _ in range(rounds)]
    for name, own in zip(ways, zip(*measured, strict=True), strict=True):
        speeds, shares = zip(*own, strict=True)
        in_model = "" if "bare" in name else f", {median(shares):.0%} of the cores in the model"
        print(f"{name}: {median(speeds):.1f} images/s ({min(speeds):.1f} to {max(speeds):.1f}){in_model}")


def large_photo(service: product.Service, photos: list[bytes]) -> None:
    mosaic = Image.new("RGB", (10 * TILE[0], 10 * TILE[1]))
    for index, photo in enumerate(islice(cycle(photos), 100)):
        mosaic.paste(Image.open(BytesIO(photo)).resize(TILE), (index % 10 * TILE[0], index // 10 * TILE[1]))
    jpeg = encode(mosaic, "JPEG", quality=90)
    progressive = encode(mosaic, "JPEG", quality=90, progressive=True)

    def ours(content: bytes) -> float:
        before = metric(service, "jepa4j_stage_seconds_sum", stage="decode")
        service.array("/embed", [content])
        return metric(service, "jepa4j_stage_seconds_sum", stage="decode") - before

    def pillow(content: bytes, least_side: int) -> float:
        def prepare() -> None:
            image = Image.open(BytesIO(content))
            image.draft("RGB", (least_side, least_side))
            image.resize((341, 256), Image.Resampling.BICUBIC)

        return seconds(prepare)

    ways: dict[str, Callable[[], float]] = {
        "jepa4j": lambda: ours(jpeg),
        "Pillow": lambda: pillow(jpeg, 3000),
        "Pillow with draft()": lambda: pillow(jpeg, 750),
        "jepa4j, progressive": lambda: ours(progressive),
        "Pillow, progressive": lambda: pillow(progressive, 3000),
    }
    for name, way in ways.items():
        print(
            f"12 megapixels, {len(jpeg) / 1e6:.1f} MB, in {name}: {1000 * median(way() for _ in range(REPEATS)):.0f} ms"
        )
    reduced, whole = service.array("/embed", [jpeg, encode(Image.open(BytesIO(jpeg)), "BMP")])
    print(f"Its cosine with the same photo decoded in full: {reduced @ whole:.4f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("photos", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--inputs", type=int, default=80)
    options = parser.parse_args()
    files = [path.read_bytes() for path in islice(cycle(sorted(options.photos.rglob("*.jpg"))), options.inputs)]
    with product.serve("--model", options.bundle) as running:
        rates(running, options.bundle, files, options.rounds)
        large_photo(running, files)
