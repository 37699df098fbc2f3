"""Video files written by PyAV, whose FFmpeg is not ours."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from io import BytesIO

import av
import numpy as np
from numpy.typing import NDArray

from harness.pictures import picture

Frame = NDArray[np.uint8]


def encode(
    frames: Iterable[Frame],
    container: str = "mp4",
    codec: str = "libx264",
    *,
    pixels: str = "yuv420p",
    rate: int = 25,
    ticks: Sequence[int] | None = None,
    rotation: int = 0,
    **options: str,
) -> bytes:
    """`ticks` gives each frame's time in units of 1/rate. The index of an MP4 comes last."""
    file = BytesIO()
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(codec, rate=rate, options=options)
        if not isinstance(stream, av.VideoStream):
            raise TypeError(f"{codec} is no video codec")
        for index, content in enumerate(frames):
            if index == 0:
                stream.height, stream.width = content.shape[:2]
                stream.pix_fmt = pixels
                if rotation:
                    stream.set_display_rotation(rotation)
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(content), format="rgb24")
            frame.pts, frame.time_base = ticks[index] if ticks else index, Fraction(1, rate)
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return file.getvalue()


def decode(file: bytes) -> list[Frame]:
    with av.open(BytesIO(file), "r") as source:
        return [frame.to_ndarray(format="rgb24").astype(np.uint8) for frame in source.decode(video=0)]


def panning(count: int, seed: int, step: tuple[int, int] = (0, 1), size: tuple[int, int] = (64, 96)) -> list[Frame]:
    """A window of (height, width) that moves over a scene by (down, right) a frame. The scene wraps around."""
    scene = np.asarray(picture(seed).convert("RGB").resize((160, 160)))
    return [np.roll(scene, (-i * step[0], -i * step[1]), (0, 1))[: size[0], : size[1]] for i in range(count)]
