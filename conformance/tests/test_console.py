"""The console in real Chromium. What it shows is held against what the service tells any other client."""

import json
import os
import re
import shutil
import subprocess
from io import BytesIO

import av
import numpy as np
import pytest
import requests
from PIL import Image
from playwright.sync_api import expect

from harness import browser, product
from harness.browser import box, pixels
from harness.pictures import encode, folder_of, picture

MRI = product.STARTER.with_name("starter-mri")
HTML = "<img src=x onerror=alert(1)>"
AWKWARD = f"-{HTML} 'a' \"b\" $(touch made); 100%é#?&.png"
CARDS = ["Embedding", "Labels", "Segmentation", "Patch features", "Surprise"]


def write_clip(path, codec="libvpx", frames=24):
    """Three seconds of a pan, with a cut to another scene after two."""
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, rate=8, width=96, height=64, pix_fmt="yuv420p")
        for index in range(frames):
            scene = picture(index // 16, 96 + frames, 64).crop((index, 0, index + 96, 64))
            container.mux(stream.encode(av.VideoFrame.from_image(scene)))
        container.mux(stream.encode())
    return path


@pytest.fixture(scope="module")
def odd_model(tmp_path_factory):
    """The MRI starter without its predictor, with a second head, and with markup wherever a manifest holds words."""
    bundle = shutil.copytree(MRI, tmp_path_factory.mktemp("odd") / "bundle")
    manifest = json.loads((bundle / "manifest.json").read_text())
    manifest["card"] |= {"description": HTML, "licence": HTML, "scores": {"<b>score": 1}}
    del manifest["architecture"]["predictor"]
    heads = manifest["architecture"]["heads"]
    heads["words"] = json.loads(json.dumps(heads["tumour"]).replace('"background"', json.dumps(HTML)))
    shutil.copy(bundle / "head-tumour.onnx", bundle / "head-words.onnx")
    manifest["files"]["head-words.onnx"] = manifest["files"]["head-tumour.onnx"]
    (bundle / "manifest.json").write_text(json.dumps(manifest))
    return bundle


@pytest.fixture(scope="module")
def photos_model(tmp_path_factory):
    """The photo starter, with markup in its labels."""
    bundle = shutil.copytree(product.STARTER, tmp_path_factory.mktemp("photos") / "bundle")
    manifest = json.loads((bundle / "manifest.json").read_text())
    head = manifest["architecture"]["heads"]["cifar10"]
    head["labels"] = [label + HTML for label in head["labels"]]
    (bundle / "manifest.json").write_text(json.dumps(manifest))
    return bundle


@pytest.fixture(scope="module")
def video_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("video")
    (folder / "clips").mkdir()
    for index in range(2):
        write_clip(folder / f"clips/{index}.webm")
    brief = ["--set=training.steps=1", "--set=training.batch_size=2", "--set=model.depth=1", "--set=predictor.depth=1"]
    product.run(
        "pretrain", "vjepa-tiny-64", "--data", folder / "clips", "--out", folder / "run", *brief, **product.BRIEF
    )
    return folder / "run"


@pytest.fixture(scope="module")
def service(photos_model, odd_model, video_model, tmp_path_factory):
    models = product.models(photos=photos_model, mri=MRI, video=video_model, odd=odd_model)
    with product.serve(*models, "--data-dir", tmp_path_factory.mktemp("data"), **product.BRIEF) as running:
        yield running


@pytest.fixture
def photo(tmp_path):
    path = tmp_path / AWKWARD
    picture(1, 200, 100).save(path)
    return path


def ask(service, route, path, **options):
    return service.post(route, [path.read_bytes()], **options)


def repeat(card, folder, **variables):
    """Runs a card's curl lines in a shell, and returns what they print."""
    expect(card.locator(".receipt summary")).to_have_text(re.compile(r"^[\d.]+ m?s · curl$"))
    lines = card.locator(".receipt pre").text_content()
    shell = subprocess.run(
        ["sh", "-ec", lines], cwd=folder, env=os.environ | variables, capture_output=True, check=True
    )
    assert not (folder / "made").exists()
    return shell.stdout


def likeness(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


def components(vectors, count):
    centred = vectors - vectors.mean(0)
    return np.linalg.svd(centred, full_matrices=False).U.T[:count]


def brightness(canvas):
    return pixels(canvas)[..., :3].sum(-1)


def test_a_dropped_photo_shows_its_labels_and_curl_lines_that_repeat_them(console, service, photo):
    console.open()
    facts = console.page.get_by_role("complementary")
    for fact in ["image", "650K", "32 × 32", "cpu", "fp32", "Apache-2.0", "0.679"]:  # noqa: RUF001
        expect(facts.get_by_text(fact, exact=True)).to_be_visible()

    console.drop(photo)
    labels = ask(service, "/classify", photo, model="photos").json()
    card = console.card("Labels")
    expect(card.get_by_role("listitem")).to_have_text([f"{one['label']}{one['score']:.1%}" for one in labels])
    expect(console.page.get_by_text(AWKWARD, exact=True)).to_be_visible()
    assert [one["label"] for one in json.loads(repeat(card, photo.parent))] == [one["label"] for one in labels]

    vector = json.loads(repeat(console.card("Embedding"), photo.parent))[0]
    assert likeness(brightness(console.card("Embedding").locator(".strip")), vector) > 0.95
    repeat(console.card("Patch features"), photo.parent)
    assert np.load(photo.parent / "tokens.npy").shape == (1, 16, 192)

    console.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    card.locator("summary").click()
    card.get_by_role("button", name="Copy").click()
    expect(card.get_by_role("button", name="Copied")).to_be_visible()
    assert console.page.evaluate("navigator.clipboard.readText()") == card.locator("pre").text_content()


def test_the_maps_of_a_picked_photo_are_the_models_and_lie_on_its_crop(console, service, photo):
    console.open(model="mri")
    console.pick("Choose a file", photo)

    surprise = console.card("Surprise")
    errors = ask(service, "/surprise", photo, model="mri").json()[0]["map"]
    assert likeness(brightness(surprise.locator(".crop canvas")), errors) > 0.95
    left, top, width, height = box(surprise.locator("img"))
    assert box(surprise.locator(".crop")) == pytest.approx([left + width / 4, top, width / 2, height], abs=1)

    card = console.card("Patch features")
    patches = service.array("/embed_all", [photo.read_bytes()], model="mri")[0]
    colours = pixels(card.locator("canvas").first)
    for channel, expected in enumerate(components(patches, 3)):
        assert abs(likeness(colours[..., channel], expected)) > 0.99

    def assert_lit_like(row, column):
        expect(card.get_by_role("status")).to_contain_text(f"row {row + 1}, column {column + 1}")
        cosines = product.cosines(patches, patches[8 * row + column])
        darkness = pixels(card.locator("canvas").last)[..., 3].ravel().astype(int)
        assert (np.diff(darkness[np.argsort(cosines)]) <= 0).all()
        assert darkness[8 * row + column] == 0 < darkness.max()

    card.get_by_role("application", name="Similar patches").click(position={"x": height * 0.8, "y": height * 0.2})
    assert_lit_like(1, 6)
    for key in ["ArrowDown", "ArrowRight", "ArrowRight"]:
        console.page.keyboard.press(key)
    assert_lit_like(2, 7)


def test_a_pasted_scan_shows_its_segmentation_with_a_legend_and_a_slider(console, service):
    y, x = np.mgrid[:160, :128]
    grey = 90 * (np.hypot(x - 64, y - 80) < 60) + 150 * (np.hypot(x - 84, y - 60) < 18)
    scan = encode(Image.fromarray(grey.astype(np.uint8)))
    console.open(model="mri")
    console.paste(scan)

    card = console.card("Segmentation")
    tumour = np.asarray(Image.open(BytesIO(service.post("/segment", [scan], model="mri", format="png").content))) == 1
    assert tumour.any()
    assert ((pixels(card.locator("canvas"))[..., 3] > 0) == tumour).all()
    assert box(card.locator("canvas")) == pytest.approx(box(card.locator("img")))
    legend = [f"background{1 - tumour.mean():.1%}", f"tumour{tumour.mean():.1%}"]
    expect(card.get_by_role("listitem")).to_have_text(legend)
    card.get_by_label("Opacity").press("Home")
    expect(card.locator("canvas")).to_have_css("opacity", "0")


def test_a_model_offers_what_it_can_do_and_says_what_adds_the_rest(console, photo):
    console.open(model="odd")
    console.drop(photo)
    expect(console.page.get_by_role("complementary").get_by_text(HTML, exact=True)).to_have_count(2)
    expect(console.card("Labels")).to_contain_text("./jepa4j fit classify")
    expect(console.card("Surprise")).to_contain_text("./jepa4j pretrain")
    console.card("Segmentation").get_by_label("Head").select_option("words")
    expect(console.card("Segmentation").get_by_role("listitem").first).to_contain_text(HTML)

    console.page.get_by_role("button", name="Switch to photos").first.click()
    expect(console.card("Labels").get_by_role("listitem")).to_have_count(5)
    expect(console.card("Segmentation")).to_contain_text("./jepa4j fit segment")


def test_errors_appear_in_place_in_the_services_words(console, service, photo, tmp_path):
    console.provoked = {422, 429, "net::ERR_CONNECTION_REFUSED"}
    cut = tmp_path / "cut.jpg"
    cut.write_bytes(encode(picture(0), "JPEG")[:900])
    console.open()
    console.drop(cut)
    words = requests.post(service.url + "/classify", data=cut.read_bytes()).json()["error"]
    expect(console.card("Labels").get_by_role("alert")).to_have_text(words)

    console.page.route("**/classify?*", lambda route: route.abort("connectionrefused"), times=1)
    console.page.route("**/embed?*", lambda route: route.fulfill(status=429), times=1)
    console.drop(photo)
    expect(console.card("Labels").get_by_role("alert")).to_contain_text("did not answer")
    console.card("Labels").get_by_role("button", name="Try again").click()
    expect(console.card("Labels").get_by_role("listitem")).to_have_count(5)
    expect(console.card("Embedding")).to_contain_text("192 numbers")


def test_a_format_that_only_the_service_reads_still_gets_its_maps(console, tmp_path):
    picture(2).save(tmp_path / "scan.tiff")
    console.open()
    console.drop(tmp_path / "scan.tiff")
    expect(console.card("Embedding")).to_contain_text("cannot show the file")
    assert pixels(console.card("Surprise").locator(".crop canvas")).shape == (4, 4, 4)


def test_a_dropped_folder_becomes_a_collection_to_search_and_to_map(console, service, photo, tmp_path):
    console.provoked = {415}
    folder = tmp_path / "Été Photos"
    # Chromium lists a folder a hundred entries at a time.
    folder_of(folder / "a;b, 'c'", 104)
    shutil.copy(photo, folder)
    (folder / "broken.jpg").write_text("not a picture")
    (folder / "notes.txt").write_text("passed over")
    (folder / ".hidden.png").write_bytes(photo.read_bytes())
    console.open()
    console.drop(folder)
    expect(console.card("Add files")).to_contain_text("106 files to add. 2 others passed over.")
    console.page.get_by_role("button", name="Make the collection").click()

    upload = console.card("Add files")
    expect(upload).to_contain_text("Added 105 of 106 files to ete-photos.")
    expect(upload.get_by_role("progressbar")).to_have_attribute("value", "106")
    expect(upload.locator(".warning")).to_contain_text("broken.jpg: ")
    url = service.url + "/collections/ete-photos"
    items = requests.get(url + "/items?vectors=true&limit=1000").json()["items"]
    assert {item["id"] for item in items} == {AWKWARD} | {f"a;b, 'c'/é {seed}.jpg" for seed in range(104)}

    expect(console.card("Map").locator(".map > *")).to_have_count(105)
    places = (
        console.card("Map")
        .locator(".map > *")
        .evaluate_all("all => all.map(point => [point.style.left, point.style.top].map(parseFloat))")
    )
    for shown, expected in zip(
        np.transpose(places), components(np.array([i["vector"] for i in items]), 2), strict=True
    ):
        assert abs(likeness(shown, expected)) > 0.99

    def assert_found(hits):
        search = console.card("Search")
        expect(search.locator("li b")).to_have_text([f"{hit['score']:.3f}" for hit in hits])
        expect(search.locator("li p:not(.soft)")).to_have_text([hit["id"] for hit in hits])
        expect(search.locator("li img")).to_have_count(12)
        expect(console.card("Map").locator(".found")).to_have_count(12)
        assert [hit["id"] for hit in json.loads(repeat(search, photo.parent))] == [hit["id"] for hit in hits]

    example = console.card("Map").locator(".thumbnail").last
    example.press("Enter")
    assert_found(requests.post(url + "/search", json={"id": example.get_attribute("title"), "k": 12}).json())
    console.drop(photo)
    assert_found(requests.post(url + "/search?k=12", data=photo.read_bytes()).json())


def test_a_picked_folder_goes_on_after_an_outage_and_its_curl_lines_make_it_again(console, service, tmp_path):
    console.provoked = {503}
    folder_of(tmp_path / "picked" / "a;b, 'c' $(touch made)", 3)
    console.open("collections", model="mri")
    console.pick("Choose a folder", tmp_path / "picked")
    outage = {"error": "the store is down.", "error_type": "unavailable"}
    console.page.route("**/picked/items?metadata*", lambda route: route.fulfill(status=503, json=outage), times=1)
    console.page.get_by_label("Name").press("Enter")
    expect(console.card("Add files").get_by_role("alert")).to_have_text(outage["error"])
    url = service.url + "/collections/picked"
    assert requests.get(url).json()["model"] == "mri"
    console.card("Add files").get_by_role("button", name="Try again").click()
    expect(console.card("Collections")).to_contain_text("3 items, embedded by mri.")

    items = requests.get(url + "/items").json()["items"]
    for item in items:
        requests.delete(f"{url}/items/{requests.utils.quote(item['id'], safe='')}").raise_for_status()
    repeat(console.card("Add files"), tmp_path)
    assert requests.get(url + "/items").json()["items"] == items
    console.drop(tmp_path / "picked")
    expect(console.page.get_by_role("button", name="Add to this collection")).to_be_visible()


def test_markup_in_ids_and_metadata_stays_text(console, service):
    url = service.url + "/collections/vectors"
    requests.put(url, json={"dimension": 2}).raise_for_status()
    item = {"id": HTML, "vector": [1, 2], "metadata": {HTML: HTML, "nested": [HTML]}}
    requests.post(url + "/items", json={"items": [item]}).raise_for_status()
    console.open("collections")
    console.page.get_by_label("Collection", exact=True).select_option("vectors")
    console.card("Search").get_by_role("button", name=HTML).click()
    tile = console.card("Search").get_by_role("listitem")
    expect(tile).to_have_text(f'1.000{HTML}{HTML}: {HTML}, nested: ["{HTML}"]')
    expect(console.card("Map")).to_contain_text("1 item")
    expect(console.page.locator("main img")).to_have_count(0)


def test_a_clip_plays_beside_its_labels_and_a_timeline_that_follows_it(console, service, tmp_path):
    clip = write_clip(tmp_path / "pan.webm")
    console.open(model="video")
    console.drop(clip)
    surprise = ask(service, "/surprise", clip, model="video").json()[0]
    times, means = surprise["times"], np.mean(surprise["map"], axis=(1, 2))
    video, card = console.card("Clip").locator("video"), console.card("Surprise")
    expect(card.get_by_label("Surprise over time")).not_to_have_value("0")

    peak = means.argmax()
    card.get_by_role("button", name=f"Go to the peak, at {times[peak]:.2f} s").click()
    expect(card.get_by_text(f"{means[peak]:.3f} at {times[peak]:.2f} s")).to_be_visible()
    assert video.evaluate("video => [video.paused, video.currentTime]") == [True, pytest.approx(times[peak], abs=0.01)]
    assert likeness(brightness(card.locator(".crop canvas")), surprise["map"][peak]) > 0.95
    card.get_by_label("Surprise over time").press("End")
    assert video.evaluate("video => video.currentTime") == pytest.approx(times[-1], abs=0.01)
    heights = (pixels(card.locator(".timeline canvas"))[..., 3] / 255).sum(0).reshape(len(times), -1).max(1)
    assert likeness(heights, means) > 0.99

    console.page.get_by_role("button", name="Switch to photos").click()
    best = ask(service, "/classify", clip, model="photos").json()[0]["label"]
    expect(console.card("Labels").get_by_role("listitem").first).to_contain_text(best)

    console.drop(write_clip(tmp_path / "old.avi", "mpeg4"))
    expect(console.card("Clip")).to_contain_text("cannot play the file")
    expect(console.card("Surprise").get_by_label("Surprise over time")).to_be_visible()


def test_a_video_model_shows_the_maps_of_a_still_picture(console, photo):
    console.open(model="video")
    console.drop(photo)
    for title in ["Patch features", "Surprise"]:
        assert pixels(console.card(title).locator(".crop canvas").first).shape == (4, 4, 4)


def test_it_asks_for_the_key_and_keeps_it_out_of_curl_lines(chromium, photo, tmp_path):
    options = ["--api-key", "open-sesame", "--read-key", "only-reads", "--data-dir", tmp_path / "data"]
    with product.serve(*options, **product.BRIEF) as service, browser.tab(chromium, service.url) as console:
        console.provoked = {401, 403}
        dialog = console.page.get_by_role("dialog")

        def give(key):
            dialog.get_by_label("API key").fill(key)
            console.page.keyboard.press("Enter")

        console.page.goto(service.url)
        dialog.get_by_role("button", name="Cancel").click()
        expect(console.card("Models").get_by_role("alert")).to_contain_text("this service needs an API key.")
        console.page.get_by_role("button", name="Try again").click()
        for key in ["wrong", "only-reads"]:
            with console.page.expect_response("**/models"):
                give(key)

        console.page.reload()
        console.pick("Choose a file", photo)
        assert len(json.loads(repeat(console.card("Labels"), photo.parent, JEPA4J_API_KEY="only-reads"))) == 5
        expect(console.card("Labels")).to_contain_text('-H "Authorization: Bearer $JEPA4J_API_KEY"')
        assert "only-reads" not in console.page.content()

        console.drop(folder_of(tmp_path / "photos", 2))
        console.page.get_by_role("button", name="Make the collection").click()
        expect(console.card("Add files").get_by_role("alert")).to_contain_text("this API key is read-only.")
        console.page.get_by_role("button", name="API key").click()
        give("open-sesame")
        console.card("Add files").get_by_role("button", name="Try again").click()
        expect(console.card("Add files")).to_contain_text("Added 2 of 2 files")
        expect(console.card("Map").locator("img")).to_have_count(2)


def test_a_phone_never_scrolls_sideways(console, photo):
    console.page.set_viewport_size({"width": 320, "height": 640})
    console.open(model="mri")
    console.drop(photo)
    for title in CARDS:
        expect(console.card(title)).to_be_visible()
    console.card("Surprise").locator("summary").click()
    assert console.page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_policy_confines_the_console_and_spares_the_api_reference(console, service):
    for path in ["/", "/index.html", "/console/main.js"]:
        headers = requests.get(service.url + path).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert headers["Cache-Control"] == "no-cache"
    console.open()
    console.page.get_by_role("link", name="API").click()
    expect(console.page.get_by_text("/embed_all", exact=True)).to_be_visible()
