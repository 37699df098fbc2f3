"""Decoding and resizing, with Pillow as the oracle.

The service shows no pixels, so a random one-block ViT stands in for them. Its tokens move with every pixel, and
`levels` puts their distance on the scale of an error of one level in every sample.
"""

from io import BytesIO

import numpy as np
import pillow_heif
import pytest
import transformers
from PIL import Image, ImageCms, ImageOps

from harness import oracles, product
from harness.pictures import encode, picture

pillow_heif.register_heif_opener()
SIZE = 32


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gauge")
    config = transformers.ViTConfig(
        hidden_size=64, num_hidden_layers=1, num_attention_heads=2, intermediate_size=8, image_size=SIZE, patch_size=4
    )
    model = transformers.ViTModel(config)
    oracles.perturb(model)
    for name, resample in {"bilinear": 2, "bicubic": 3, "lanczos": 1}.items():
        model.save_pretrained(folder / name)
        transformers.ViTImageProcessor(size=SIZE, resample=resample).save_pretrained(folder / name)
    with product.serve(*product.models(**{path.name: path for path in sorted(folder.iterdir())})) as running:
        yield running


def levels(service, content, expected, model="bilinear"):
    base = np.asarray(picture(0, SIZE, SIZE)).clip(1, 254)
    nudged = base + np.random.default_rng(0).choice([-1, 1], base.shape)
    gauge = [encode(Image.fromarray(array.astype(np.uint8))) for array in (base, nudged)]
    ours, theirs, a, b = service.array("/embed_all", [content, encode(expected), *gauge], model=model)
    return np.linalg.norm(ours - theirs) / np.linalg.norm(a - b)


def by_pillow(content):
    image = ImageOps.exif_transpose(Image.open(BytesIO(content)))
    if image.mode.startswith("I"):
        counts = np.asarray(image).astype(float)
        levels = counts / 257 if np.ptp(counts) > 65535 / 2 else (counts - counts.min()) * 255 / np.ptp(counts)
        image = Image.fromarray(levels.round().astype(np.uint8))
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return Image.fromarray(np.asarray(flat)[..., :3])


def orientation(number):
    exif = Image.Exif()
    exif[0x112] = number
    return exif.tobytes()


def translucent():
    image = picture(1).convert("RGBA")
    image.putalpha(picture(2).convert("L"))
    return image


def wide_gamut_profile():
    """sRGB's profile with its red and blue primaries swapped, which changes every colour if it is applied."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return profile.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")


def ycck():
    """Pillow writes none, but any CMYK file is one once its Adobe marker says so."""
    content = bytearray(encode(picture(1).convert("CMYK"), "JPEG"))
    content[content.index(b"Adobe") + 11] = 2
    return bytes(content)


SIXTEEN_BITS = Image.fromarray(np.asarray(picture(1).convert("L")).astype(np.uint16) * 257)
ANIMATION = {"save_all": True, "append_images": [picture(2)]}
KINDS = {
    "jpeg": encode(picture(1), "JPEG"),
    "jpeg progressive": encode(picture(1), "JPEG", progressive=True),
    "jpeg rgb": encode(picture(1), "JPEG", keep_rgb=True),
    "jpeg grey": encode(picture(1).convert("L"), "JPEG"),
    "jpeg cmyk": encode(picture(1).convert("CMYK"), "JPEG"),
    "jpeg ycck": ycck(),
    "png palette": encode(picture(1).convert("P"), transparency=3),
    "png 1 bit": encode(picture(1).convert("1")),
    "png grey alpha": encode(translucent().convert("LA")),
    "png 16 bits": encode(SIXTEEN_BITS),
    "tiff 16 bits": encode(SIXTEEN_BITS, "TIFF"),
    "tiff cmyk": encode(picture(1).convert("CMYK"), "TIFF"),
    "tiff jpeg": encode(picture(1), "TIFF", compression="jpeg"),
    "tiff fax": encode(picture(1).convert("1"), "TIFF", compression="group4"),
    "bmp": encode(picture(1), "BMP"),
    "gif animated": encode(picture(1), "GIF", **ANIMATION),
    "webp lossless": encode(picture(1), "WEBP", lossless=True),
    "webp lossless animated": encode(picture(1), "WEBP", lossless=True, **ANIMATION),
    **{f"{kind} alpha": encode(translucent(), kind, lossless=True) for kind in ("PNG", "TIFF", "WEBP")},
    **{
        f"{kind} profile": encode(picture(1), kind, icc_profile=wide_gamut_profile(), lossless=True)
        for kind in ("JPEG", "PNG", "TIFF", "WEBP")
    },
    **{
        f"{kind} orientation {number}": encode(picture(1), kind, exif=orientation(number), lossless=True)
        for kind in ("JPEG", "PNG", "TIFF", "WEBP")
        for number in (2, 5, 6)
    },
}
# Decoders of these formats may interpolate colour differently.
LOSSY_KINDS = {
    "webp": encode(picture(1), "WEBP"),
    "webp alpha": encode(translucent(), "WEBP"),
    "webp animated": encode(picture(1), "WEBP", **ANIMATION),
    "heic tiled": encode(picture(1, 300, 200), "HEIF", tile_size=128),
    **{f"{kind} alpha": encode(translucent(), kind) for kind in ("AVIF", "HEIF")},
    **{
        f"{kind} orientation {number}": encode(picture(1), kind, exif=orientation(number))
        for kind in ("AVIF", "HEIF")
        for number in range(1, 9)
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_pixels_are_pillows(service, kind):
    assert levels(service, KINDS[kind], by_pillow(KINDS[kind])) < 1


@pytest.mark.parametrize("kind", LOSSY_KINDS)
def test_pixels_are_near_pillows(service, kind):
    assert levels(service, LOSSY_KINDS[kind], by_pillow(LOSSY_KINDS[kind])) < 4


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "GIF", "BMP", "AVIF", "HEIF"])
def test_half_a_file_is_422(service, kind):
    content = encode(picture(1, 300, 200), kind)
    assert service.post("/embed", [content[: len(content) // 2]]).status_code == 422


@pytest.mark.parametrize("name", ["bilinear", "bicubic", "lanczos"])
@pytest.mark.parametrize("size", [(1, 1), (1, 5000), (13, 7), (333, 517), (517, 333), (25, 40), (50, 200)])
def test_resizing_is_pillows(service, name, size):
    board = Image.fromarray((np.indices(size[::-1]).sum(0) % 2 * 255).astype(np.uint8)).convert("RGB")
    for image in (board, picture(3, *size)):
        assert levels(service, encode(image), image.resize((SIZE, SIZE), Image.Resampling[name.upper()]), name) < 0.01


def test_a_48_megapixel_photo_fits_a_small_heap():
    photo = picture(1, 400, 300).resize((8000, 6000))
    with product.serve(JAVA_OPTS="-Xmx448m") as small:
        large, thumbnail = small.array("/embed", [encode(photo, "JPEG"), encode(picture(1, 400, 300))])
    assert large @ thumbnail > 0.99


def test_every_sample_file_embeds_as_pillow_reads_it(service, data):
    files = [path for path in (data / "image_formats").rglob("*.*") if path.suffix in Image.registered_extensions()]
    assert len(files) == 190
    assert len(service.array("/embed", [path.read_bytes() for path in files])) == len(files)
    distances = {path.name: levels(service, path.read_bytes(), by_pillow(path.read_bytes())) for path in files}
    assert {name: far for name, far in distances.items() if far > 4} == {}


def test_turned_photos_agree_with_their_upright_twins(data):
    files = sorted((data / "image_formats/exif_orientation").glob("*.jpg"))
    with product.serve() as starter:
        vectors = dict(zip(files, starter.array("/embed", [path.read_bytes() for path in files]), strict=True))
    for path, vector in vectors.items():
        assert vector @ vectors[path.with_stem(path.stem[:-1] + "1")] > 0.99, path.name
