"""The score of a bundle's first head over HTTP, to set beside that of `jepa4j evaluate`.

python -m benchmarks.served BUNDLE TEST [--masks NAME]
"""

import argparse
from pathlib import Path

from harness import product, scores

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--masks", default="masks")
    options = parser.parse_args()
    with product.serve("--model", options.bundle) as service:
        if (options.test / options.masks).is_dir():
            print(f"mIoU {scores.mean_iou(service, options.test, options.masks):.2%}")
        else:
            print(f"top-1 {scores.accuracy(service, options.test):.2%}")
