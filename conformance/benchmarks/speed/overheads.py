"""What the service adds to a model: HTTP, many clients, large requests and large photos.

python -m benchmarks.speed.overheads BUNDLE PHOTOS [--rounds N]

BUNDLE takes images of 224 pixels and has a class token. The large photo is a mosaic of the others.
"""

import argparse
import time
from collections.abc import Callable
from io import BytesIO
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from PIL import Image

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
    measured = [[count / seconds(way) for way in ways.values()] for _ in range(rounds)]
    for name, own in zip(ways, zip(*measured, strict=True), strict=True):
        print(f"{name}: {median(own):.1f} images/s ({min(own):.1f} to {max(own):.1f})")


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
