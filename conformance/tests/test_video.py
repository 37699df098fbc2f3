"""Clips as people really send them, against `transformers` on frames that PyAV decodes."""

from io import BytesIO

import av
import numpy as np
import pytest
import requests
import torch
import transformers
from PIL import Image

from harness import browser, clips, oracles, product

FRAMES = clips.panning(75, seed=1, step=(0, 5))
# The model takes 4 frames at 4 a second, so the one window of 3 s at 25 frames a second starts at 1 s.
CENTRAL = [25, 31, 38, 44]


@pytest.fixture(scope="module")
def oracle(tmp_path_factory):
    torch.manual_seed(0)
    shape = {"hidden_size": 96, "num_hidden_layers": 2, "num_attention_heads": 3, "patch_size": 8}
    predictor = {"pred_hidden_size": 48, "pred_num_attention_heads": 2, "pred_num_hidden_layers": 1}
    model = transformers.VJEPA2Model(transformers.VJEPA2Config(**shape, **predictor, crop_size=56, frames_per_clip=4))
    oracles.perturb(model)
    model.folder = tmp_path_factory.mktemp("vjepa2")
    model.save_pretrained(model.folder)
    return model


@pytest.fixture(scope="module")
def service(oracle, tmp_path_factory):
    flags = product.models(video=oracle.folder, photos=product.STARTER, mri=product.STARTER.with_name("starter-mri"))
    with product.serve(*flags, "--data-dir", tmp_path_factory.mktemp("data"), JAVA_OPTS="-Xmx200m") as running:
        yield running


def expected(oracle, frames):
    pixels = transformers.VJEPA2VideoProcessor(crop_size=56)([np.stack(frames)], return_tensors="pt")
    with torch.no_grad():
        return oracle.get_vision_features(pixels["pixel_values_videos"])[0].numpy()


def agreement(service, oracle, file, frames):
    """The mean cosine of the tokens, which unlike their mean tells one frame from the next."""
    return product.cosines(service.array("/embed_all", [file])[0], expected(oracle, frames)).mean()


@pytest.mark.parametrize(
    ("container", "codec", "pixels"),
    [
        ("mp4", "libx264", "yuv420p"),
        ("mov", "libx265", "yuv420p10le"),
        ("webm", "libvpx-vp9", "yuv420p"),
        ("matroska", "libsvtav1", "yuv420p"),
        ("avi", "mpeg4", "yuv420p"),
        ("mpeg", "mpeg1video", "yuv420p"),
        ("mpegts", "libx264", "yuv420p"),
        ("gif", "gif", "rgb8"),
    ],
)
def test_each_format_gives_the_vector_of_transformers(service, oracle, container, codec, pixels):
    file = clips.encode(FRAMES, container, codec, pixels=pixels)
    decoded = clips.decode(file)
    frames = [decoded[i] for i in CENTRAL]
    assert product.cosines(service.array("/embed", [file], segments=1)[0], expected(oracle, frames).mean(0)) >= 0.999
    right = agreement(service, oracle, file, frames)
    assert right > 0.99
    assert agreement(service, oracle, file, [decoded[i + 1] for i in CENTRAL]) < 0.99


@pytest.mark.parametrize("rotation", [90, 180, -90])
def test_a_phone_clip_is_upright(service, oracle, rotation):
    file = clips.encode([np.rot90(frame, -rotation // 90) for frame in FRAMES], rotation=rotation, crf="1")
    assert agreement(service, oracle, file, [FRAMES[i] for i in CENTRAL]) > 0.99


def test_frames_are_chosen_by_time(service, oracle):
    ticks = [0, 1, 2, 3, *range(25, 75)]
    file = clips.encode([FRAMES[tick] for tick in ticks], "matroska", ticks=ticks, crf="1")
    assert agreement(service, oracle, file, [FRAMES[i] for i in CENTRAL]) > 0.99


def test_the_last_frame_of_a_short_clip_repeats(service, oracle):
    file = clips.encode([FRAMES[0], FRAMES[9]], crf="1")
    assert agreement(service, oracle, file, [FRAMES[0]] + 3 * [FRAMES[9]]) > 0.99


def test_of_an_hour_only_the_needed_part_is_decoded(service):
    hour = clips.encode((FRAMES[i % 75] for i in range(3600)), rate=1, g="10", preset="ultrafast")
    damaged = bytearray(hour)
    damaged[len(hour) // 20 : len(hour) // 3] = bytes(len(hour) // 3 - len(hour) // 20)
    vectors = service.array("/embed", [hour, bytes(damaged)], segments=1)
    np.testing.assert_allclose(vectors[0], vectors[1], atol=1e-5)


def test_public_clips_have_the_length_of_the_frames_that_decode(service, data):
    files = sorted(path for path in (data / "video_formats").iterdir() if path.suffix in (".avi", ".mpg", ".mp4"))
    assert len(files) == 5
    for path in files:
        with av.open(path) as source:
            rate = source.streams.video[0].guessed_rate
            count = sum(1 for _ in source.decode(video=0))
        for model in ("video", "photos"):
            windows = service.post("/embed", [path.read_bytes()], windows=True, model=model).json()[0]
            assert windows[0]["start"] == 0
            assert windows[-1]["end"] == pytest.approx(float(count / rate), abs=0.1), path.name


def test_sound_and_playlists_are_refused(service, tmp_path):
    sound = BytesIO()
    with av.open(sound, "w", format="mp4") as output:
        stream = output.add_stream("aac", rate=8000, layout="mono")
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 8000), np.float32), format="fltp", layout="mono")
        silence.rate = 8000
        output.mux([*stream.encode(silence), *stream.encode()])
    real = tmp_path / "real.ts"
    real.write_bytes(clips.encode(FRAMES, "mpegts"))
    for body, words in [
        (sound.getvalue(), "no pictures"),
        (f"#EXTM3U\n#EXTINF:3,\n{real}\n#EXT-X-ENDLIST\n".encode(), "playlist"),
        (f"ffconcat version 1.0\nfile '{real}'\n".encode(), "playlist"),
        (f"[playlist]\nFile1={real}\n".encode(), "playlist"),
        (clips.encode(FRAMES)[:3000], "cut off"),
    ]:
        reply = requests.post(service.url + "/embed", data=body, timeout=60)
        assert (reply.status_code, words in reply.json()["error"]) == (422, True), reply.text


def test_every_route_takes_a_clip(service, tmp_path):
    file = clips.encode(FRAMES)
    windows = service.post("/embed", [file], stride=0.5).json()[0]
    assert [window["start"] for window in windows] == pytest.approx([0, 0.5, 1, 1.5, 2], abs=0.04)
    surprise = service.post("/surprise", [file]).json()[0]
    assert surprise["times"] == [frame / 4 for frame in range(12)]
    assert np.shape(surprise["map"]) == (12, 7, 7) and np.min(surprise["map"]) > 0
    assert len(service.post("/classify", [file], segments=3, views=2).json()) == 5
    assert Image.open(BytesIO(service.post("/segment", [file], format="overlay").content)).size == (96, 64)

    for seed in range(3):
        (tmp_path / f"{seed}.mp4").write_bytes(clips.encode(clips.panning(30, seed)))
    assert "3 added" in product.run("index", tmp_path, "--collection=clips", "--url", service.url)
    hits = service.post("/collections/clips/search", [(tmp_path / "2.mp4").read_bytes()]).json()
    assert (hits[0]["id"], hits[0]["score"]) == ("2.mp4", pytest.approx(1, abs=1e-5))


def test_chromium_plays_the_overlay_of_a_clip_with_odd_sides(tmp_path):
    clip = tmp_path / "clip.webm"
    clip.write_bytes(clips.encode(clips.panning(10, seed=1, size=(65, 97)), "webm", "libvpx-vp9"))
    product.run("segment", clip, "--model", product.STARTER.with_name("starter-mri"), "--out", tmp_path)
    with browser.chromium() as chromium:
        page = chromium.new_page()
        page.goto((tmp_path / "overlays/clip.mp4").as_uri())
        played = page.locator("video").evaluate(
            """async video => {
                 video.muted = true;
                 await video.play();
                 await new Promise((ended, failed) => [video.onended, video.onerror] = [ended, failed]);
                 return [video.videoWidth, video.videoHeight, video.currentTime];
               }"""
        )
    assert played == [96, 64, pytest.approx(0.4)]
