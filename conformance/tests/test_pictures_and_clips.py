"""Pictures, masks and clips that are easy to misread, each against its plain twin.

The files come from Pillow, tifffile, libheif and PyAV.
"""

from io import BytesIO

import av
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageDraw, PngImagePlugin

from harness import clips, product
from harness.pictures import encode, picture

pillow_heif.register_heif_opener()
COLOUR = np.asarray(picture(1, 97, 71)).copy()
COLOUR[0, :2] = [[0], [255]]
GREY = np.asarray(Image.fromarray(COLOUR).convert("L"))
FRAMES = clips.panning(100, seed=2, step=(1, 3))
XMP = '<x:xmpmeta><rdf:Description tiff:Orientation="6"/></x:xmpmeta>'


@pytest.fixture(scope="module")
def service():
    with product.serve(**product.BRIEF) as running:
        yield running


def cosine(service, file, twin):
    first, second = service.array("/embed", [file, twin])
    return first @ second


def tiff(array, **options):
    file = BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


def with_hole(array, value):
    array = array.copy()
    array[30:50, 20:60] = value
    return array


def turned(kind, **options):
    return encode(Image.fromarray(COLOUR).transpose(Image.Transpose.ROTATE_90), kind, **options)


def png_xmp():
    info = PngImagePlugin.PngInfo()
    info.add_itxt("XML:com.adobe.xmp", XMP, zip=True)
    return info


def page():
    image = Image.new("L", (1500, 2000), 255)
    ImageDraw.Draw(image).rectangle((300, 700, 900, 760), 0)
    return image


def raw_file():
    file = BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(COLOUR[::4, ::4], subfiletype=1, subifds=1, extratags=[(50706, "B", 4, (1, 4, 0, 0), True)])
        writer.write(GREY.astype(np.uint16), photometric="cfa")
    return file.getvalue()


def pixels_of(content):
    return np.asarray(Image.open(BytesIO(content)).convert("RGB"))


BANDS = np.dstack([COLOUR, GREY, GREY])
PROGRESSIVE = encode(Image.fromarray(COLOUR), "JPEG", progressive=True)
ODD_HEIC = encode(Image.fromarray(COLOUR[:, :33]), "HEIF", quality=95, chroma=444)
TILED_HEIC = encode(Image.fromarray(COLOUR), "HEIF", quality=95, chroma=444, tile_size=50)
EXACT = {
    "heights": (encode(Image.fromarray(GREY * np.float32(9.5) - 80), "TIFF", compression="tiff_lzw"), GREY),
    "doubles": (tiff(COLOUR * 1e-4 + 300, photometric="rgb", tile=(32, 32)), COLOUR),
    **{
        f"no data {value}": (tiff(with_hole(GREY * np.float32(20) + 100, value)), with_hole(GREY, 0))
        for value in (np.nan, -9999, np.finfo(np.float32).min)
    },
    "12 bits": (encode(Image.fromarray(GREY * np.uint16(16))), GREY),
    "thermal": (encode(Image.fromarray(GREY * np.uint16(3) + 29000), "TIFF"), GREY),
    "bands": (tiff(BANDS, photometric="minisblack", planarconfig="contig"), COLOUR),
    "planes": (tiff(BANDS.transpose(2, 0, 1) * 0.01, photometric="minisblack", planarconfig="separate"), COLOUR),
    **{codec: (encode(Image.fromarray(COLOUR), "TIFF", compression=codec), COLOUR) for codec in ("zstd", "lzma")},
    "xmp png": (turned("PNG", pnginfo=png_xmp()), COLOUR),
    "xmp webp": (turned("WEBP", xmp=XMP.encode(), lossless=True), COLOUR),
    "xmp tiff": (turned("TIFF", tiffinfo={700: XMP.encode()}), COLOUR),
    "blank fax": (encode(page().convert("1"), "TIFF", compression="group4", strip_size=1 << 24), np.asarray(page())),
    "blank deflate": (tiff(np.asarray(page()), compression="zlib", rowsperstrip=2000), np.asarray(page())),
    "blank webp": (encode(page(), "WEBP", lossless=True), np.asarray(page())),
    "no end marker": (PROGRESSIVE[:-2], pixels_of(PROGRESSIVE)),
}
LOSSY = {
    "odd heic": (ODD_HEIC, pixels_of(ODD_HEIC)),
    "padded tiles": (TILED_HEIC, pixels_of(TILED_HEIC)),
    "xmp avif": (turned("AVIF", xmp=XMP.encode(), quality=100, subsampling="4:4:4"), COLOUR),
}


@pytest.mark.parametrize("kind", EXACT | LOSSY)
def test_a_picture_is_its_twin(service, kind):
    file, twin = (EXACT | LOSSY)[kind]
    assert cosine(service, file, encode(Image.fromarray(twin))) > (0.99999 if kind in EXACT else 0.998)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (raw_file(), "camera raw file (DNG)"),
        (encode(picture(1), "PDF"), "PDF"),
        (encode(picture(1), "JPEG2000"), "JPEG 2000"),
    ],
    ids=["dng", "pdf", "jp2"],
)
def test_a_format_that_is_not_read_is_named(service, file, words):
    reply = service.post("/embed", [file])
    assert (reply.status_code, words in reply.json()["error"]) == (415, True), reply.text


@pytest.mark.parametrize(("container", "codec"), [("mpegts", "libx264"), ("mpeg", "mpeg2video")])
@pytest.mark.parametrize("start", [0, 15000])
def test_joined_recordings_are_one_clip(service, container, codec, start):
    parts = [
        clips.encode(FRAMES[:50], container, codec),
        clips.encode(FRAMES[50:], container, codec, ticks=range(start, start + 50)),
    ]
    twin = clips.encode([frame for part in parts for frame in clips.decode(part)], crf="1", pixels="yuv444p")
    replies = service.post("/embed", [b"".join(parts), *parts], windows=True).json()
    joined, first, second = (windows[-1]["end"] for windows in replies)
    assert joined == pytest.approx(first + second, abs=1e-3)
    assert cosine(service, b"".join(parts), twin) > 0.999


@pytest.mark.parametrize("container", ["matroska", "mpegts"])
def test_a_preview_track_is_passed_over(service, container):
    file = BytesIO()
    with av.open(file, "w", format=container) as output:
        tracks = [output.add_stream("libx264", rate=25, width=w, height=h) for w, h in [(48, 32), (96, 64)]]
        for frame in FRAMES:
            for track, content in zip(tracks, [np.zeros((32, 48, 3), np.uint8), frame], strict=True):
                output.mux(track.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(content), format="rgb24")))
        output.mux([packet for track in tracks for packet in track.encode()])
    assert cosine(service, file.getvalue(), clips.encode(FRAMES)) > 0.999


def test_fit_reads_cvats_folders_with_masks_of_any_type(tmp_path):
    data = tmp_path / "data"
    for index, kind in enumerate(2 * [np.float64, np.float32, np.int64, np.int32]):
        classes = np.zeros((32, 32), kind)
        classes[8:20, index : index + 12] = 1 + index // 4
        for name, content in {
            f"JPEGImages/{index}.jpg": encode(picture(index, 32, 32), "JPEG"),
            f"SegmentationClass/{index}.tif": tiff(classes),
        }.items():
            (data / name).parent.mkdir(parents=True, exist_ok=True)
            (data / name).write_bytes(content)
    (data / "labelmap.txt").write_text("background:0,0,0::\ncrack:250,50,83::\nrust:52,209,183::\n")
    brief = ["--set=training.steps=2", "--set=head.copies=1", "--set=training.max_unreadable=0"]
    paths = ["--model", product.STARTER, "--train", data, "--out", tmp_path / "out"]
    result = product.attempt("fit", "segment", *paths, *brief, **product.BRIEF)
    assert (result.returncode, "Classes: [background, crack, rust]" in result.stderr) == (0, True), result.stderr
