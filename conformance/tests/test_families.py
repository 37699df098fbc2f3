"""Every family and layout, token for token against `transformers`, on random weights."""

import argparse
import os

import numpy as np
import onnx
import pytest
import torch
import transformers
from numpy.testing import assert_allclose

from harness import oracles, product, vjepa2
from harness.pictures import encode, picture

SHAPE = {"hidden_size": 96, "num_hidden_layers": 2, "num_attention_heads": 3, "patch_size": 8}
PREDICTOR = {"pred_hidden_size": 48, "pred_num_attention_heads": 2, "pred_num_hidden_layers": 2}
TOLERANCE = 1e-3


@pytest.fixture(autouse=True)
def no_gradients():
    with torch.no_grad():
        yield


def imported(source, out, *options):
    product.run("import", source, "--out", out, *options)
    for graph in out.glob("*.onnx"):
        onnx.checker.check_model(graph, full_check=True)
    return out


def training_file(path, target, predictor=None, **options):
    """As Meta's trainers write it. The context encoder differs, so that taking it would show."""
    optimiser = {"state": {0: {"step": torch.tensor(7.0), "exp_avg": torch.ones(3)}}, "param_groups": [{"lr": 1e-3}]}
    context = {name: tensor + 0.1 for name, tensor in target.items()}
    content = {"encoder": context, "predictor": predictor or {}, "target_encoder": target, "opt": optimiser}
    torch.save(content | {"scaler": None, "epoch": 300, "loss": 0.03}, path, **options)
    return path


def video_model(kind, size, **more):
    model = kind(transformers.VJEPA2Config(**SHAPE, **PREDICTOR, crop_size=size, frames_per_clip=4, **more))
    torch.manual_seed(0)
    for parameter in model.parameters():  # The same weights at every size.
        parameter.copy_(torch.ones_like(parameter) if parameter.ndim == 1 and parameter.mean() > 0.9 else 0)
    oracles.perturb(model)
    return model


@pytest.mark.parametrize("size", [32, 56])
def test_ijepa_in_both_layouts(tmp_path, size):
    model = transformers.IJepaModel(transformers.IJepaConfig(**SHAPE, image_size=32, layer_norm_eps=1e-6))
    oracles.perturb(model)
    model.save_pretrained(tmp_path / "hf")
    # Each size also takes one of torch's two containers.
    meta = training_file(
        tmp_path / "ijepa.pth.tar",
        oracles.meta_layout(model.state_dict(), "module."),
        _use_new_zipfile_serialization=size == 32,
    )
    pixels = torch.randn(3, 3, size, size)
    expected = model(pixels, interpolate_pos_encoding=True).last_hidden_state
    for source, options in ((tmp_path / "hf", []), (meta, ["--heads=3"])):
        bundle = imported(source, tmp_path / "out", f"--image-size={size}", *options)
        assert_allclose(oracles.run_graph(bundle / "encoder.onnx", "tokens", input=pixels), expected, atol=TOLERANCE)


@pytest.mark.parametrize(("size", "frames"), [(32, 4), (48, 6)])
def test_vjepa2_and_its_predictor_in_both_layouts(tmp_path, size, frames):
    saved = video_model(transformers.VJEPA2Model, 32)
    saved.save_pretrained(tmp_path / "hf")
    state = saved.state_dict()
    meta = training_file(
        tmp_path / "vjepa2.pt",
        oracles.meta_layout(oracles.part(state, "encoder."), "module.backbone."),
        oracles.meta_layout(oracles.part(state, "predictor."), "module.backbone."),
        pickle_protocol=4,
    )
    # transformers takes its grid from the configuration, so the oracle is built at the size under test.
    oracle = video_model(transformers.VJEPA2Model, size).train(False)
    clip = torch.randn(2, 3, frames, size, size)
    tokens = oracle.get_vision_features(clip.transpose(1, 2))
    visible = torch.arange(0, tokens.shape[1], 3).expand(2, -1).contiguous()
    hidden = visible[:, :-1] + 1
    predicted = vjepa2.predicted(oracle, clip.transpose(1, 2), visible, hidden)

    for source, options in ((tmp_path / "hf", []), (meta, ["--heads=3", "--predictor-heads=2"])):
        bundle = imported(source, tmp_path / "out", f"--image-size={size}", f"--frames={frames}", *options)
        assert_allclose(oracles.run_graph(bundle / "encoder.onnx", "tokens", input=clip), tokens, atol=TOLERANCE)
        inputs = {"input": clip, "tokens": tokens, "visible": visible, "hidden": hidden}
        assert_allclose(oracles.run_graph(bundle / "predictor.onnx", "predicted", **inputs), predicted, atol=TOLERANCE)


def test_the_vjepa2_pooler_in_both_layouts(tmp_path):
    model = video_model(transformers.VJEPA2ForVideoClassification, 32, num_labels=5, num_pooler_layers=2)
    model.save_pretrained(tmp_path / "hf")
    probe = oracles.meta_layout(oracles.part(model.state_dict(), "pooler.", "classifier."), "module.")
    torch.save({"classifiers": [probe], "opt": [], "epoch": 20}, tmp_path / "probe.pt")
    tokens = torch.randn(2, 32, 96) / 50  # Small, so that the norm's epsilon matters.

    bundle = imported(tmp_path / "hf", tmp_path / "out", "--probe", tmp_path / "probe.pt", "--probe-heads=3")
    ours = oracles.run_graph(bundle / "head-classifier.onnx", "logits", tokens=tokens)
    assert_allclose(ours, model.classifier(model.pooler(tokens)), atol=1e-4)
    for module in model.pooler.modules():
        if isinstance(module, torch.nn.LayerNorm):
            module.eps = 1e-5
    ours = oracles.run_graph(bundle / "head-probe.onnx", "logits", tokens=tokens)
    assert_allclose(ours, model.classifier(model.pooler(tokens)), atol=1e-4)


def test_vjepa_with_its_predictor_and_probe(tmp_path):
    """`transformers` has no V-JEPA 1, so its I-JEPA blocks are driven by hand."""
    encoder = transformers.IJepaModel(transformers.IJepaConfig(**SHAPE, layer_norm_eps=1e-6))
    narrow = transformers.IJepaModel(transformers.IJepaConfig(**SHAPE | {"hidden_size": 24}, layer_norm_eps=1e-6))
    pooler = video_model(transformers.VJEPA2ForVideoClassification, 32, num_pooler_layers=0, layer_norm_eps=1e-5)
    extra = torch.nn.ModuleDict(
        {
            "stem": torch.nn.Conv3d(3, 96, (2, 8, 8), (2, 8, 8)),
            "embed": torch.nn.Linear(96, 24),
            "proj": torch.nn.Linear(24, 96),
        }
    )
    for module in (encoder, narrow, extra):
        oracles.perturb(module)
    table, narrow_table, mask_token = torch.randn(1, 32, 96), torch.randn(1, 32, 24), torch.randn(1, 1, 24)
    table[0, :, 0] = torch.arange(2).sin().repeat_interleave(16)  # 2 steps of 4x4, not 8 steps of 2x2

    def blocks(model, prefix):
        return oracles.meta_layout(oracles.part(model.state_dict(), "encoder.", "layernorm."), prefix)

    def resized(rows):
        cube = rows.reshape(1, 2, 4, 4, -1).permute(0, 4, 1, 2, 3)
        return torch.nn.functional.interpolate(cube, size=(3, 6, 6), mode="trilinear").flatten(2).transpose(1, 2)

    def body(model, x):
        return model.layernorm(model.encoder(x).last_hidden_state)

    target = blocks(encoder, "") | extra.stem.state_dict(prefix="patch_embed.proj.") | {"pos_embed": table}
    predictor = blocks(narrow, "predictor_") | {"predictor_pos_embed": narrow_table}
    predictor |= extra.embed.state_dict(prefix="predictor_embed.") | extra.proj.state_dict(prefix="predictor_proj.")
    predictor |= {"mask_tokens.0": mask_token, "mask_tokens.1": -mask_token}
    probe = oracles.meta_layout(oracles.part(pooler.state_dict(), "pooler.", "classifier."), "module.")
    probe |= torch.nn.Linear(96, 96).state_dict(
        prefix="module.pooler.cross_attention_block.xattn.proj."
    )  # never applied
    torch.save({"classifier": probe}, tmp_path / "probe.pth.tar")
    file = training_file(tmp_path / "vjepa.pth.tar", target, predictor)
    options = ["--heads=3", "--image-size=48", "--frames=6", "--probe", tmp_path / "probe.pth.tar"]
    bundle = imported(file, tmp_path / "out", *options)

    clip = torch.randn(1, 3, 6, 48, 48)
    embedded = extra.stem(clip).flatten(2).transpose(1, 2) + resized(table)
    tokens = body(encoder, embedded)
    assert_allclose(oracles.run_graph(bundle / "encoder.onnx", "tokens", input=clip), tokens, atol=TOLERANCE)
    ours = oracles.run_graph(bundle / "head-probe.onnx", "logits", tokens=tokens)
    assert_allclose(ours, pooler.classifier(pooler.pooler(tokens)), atol=TOLERANCE)
    joined = torch.cat([extra.embed(body(encoder, embedded[:, :80])), mask_token.expand(1, 28, 24)], 1)
    predicted = extra.proj(body(narrow, joined + resized(narrow_table))[:, 80:])
    inputs = {"input": clip, "tokens": tokens, "visible": torch.arange(80)[None], "hidden": torch.arange(80, 108)[None]}
    assert_allclose(oracles.run_graph(bundle / "predictor.onnx", "predicted", **inputs), predicted, atol=TOLERANCE)


def test_classifiers_from_file_to_label_in_every_way_of_saving(tmp_path):
    labels = {"id2label": dict(enumerate(["cat", "<b>dog</b>", "émeu"])), "image_size": 32}
    stretch = transformers.ViTImageProcessor(size=32)
    crop = transformers.BitImageProcessor(size={"shortest_edge": 45}, crop_size=40)
    dino = transformers.Dinov2ForImageClassification(transformers.Dinov2Config(**SHAPE, **labels, use_swiglu_ffn=True))
    vit = transformers.ViTForImageClassification(transformers.ViTConfig(**SHAPE, **labels, qkv_bias=False))
    ijepa = transformers.IJepaForImageClassification(transformers.IJepaConfig(**SHAPE, **labels, hidden_act="gelu_new"))
    cases = {
        "dinov2": (dino, crop, torch.bfloat16, {"max_shard_size": "100KB"}),
        "vit": (vit, stretch, torch.float16, {}),
        "ijepa": (ijepa, stretch, torch.float32, {"safe_serialization": False, "max_shard_size": "1MB"}),
    }
    for name, (model, processor, dtype, options) in cases.items():
        oracles.perturb(model)
        model.to(dtype).save_pretrained(tmp_path / name, **options)
        processor.save_pretrained(tmp_path / name)
    image = picture(1, 101, 77)
    with product.serve(*product.models(**{name: tmp_path / name for name in cases})) as service:
        for name, (model, processor, _, _) in cases.items():
            expected = model.float()(**processor(image, return_tensors="pt")).logits[0].softmax(0)
            ours = {one["label"]: one["score"] for one in service.post("/classify", [encode(image)], model=name).json()}
            assert_allclose([ours[label] for label in labels["id2label"].values()], expected, atol=1e-4, err_msg=name)


def test_a_video_model_takes_a_still_picture(tmp_path):
    model = video_model(transformers.VJEPA2Model, 32)
    model.save_pretrained(tmp_path)
    image = picture(1, 72, 36)
    frames = transformers.VJEPA2VideoProcessor(crop_size=32)([[image] * 4], return_tensors="pt").pixel_values_videos
    with product.serve("--model", tmp_path) as service:
        tokens = service.array("/embed_all", [encode(image)])
        assert np.shape(service.post("/surprise", [encode(image)]).json()[0]["map"]) == (2, 4, 4)
    assert_allclose(tokens, model.get_vision_features(frames), atol=TOLERANCE)


def test_wrong_files_get_one_clear_line(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    def refusal(name):
        return product.refusal("import", tmp_path / name, "--out", tmp_path / "out")

    torch.save({"encoder": {"w": torch.ones(999)}, "x": Trap()}, tmp_path / "trap.pt")
    torch.save({"args": argparse.Namespace()}, tmp_path / "namespace.pt")
    (tmp_path / "cut.pt").write_bytes((tmp_path / "trap.pt").read_bytes()[:2000])
    (tmp_path / "pointer.pt").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n")
    transformers.ResNetConfig().save_pretrained(tmp_path / "resnet")
    assert "Python object posix.mkdir" in refusal("trap.pt")
    assert "Python object argparse.Namespace" in refusal("namespace.pt")
    assert "cut off" in refusal("cut.pt")
    assert "Git LFS pointer" in refusal("pointer.pt")
    assert '"resnet" is not one that jepa4j imports' in refusal("resnet")
    assert not (tmp_path / "sprung").exists() and not (tmp_path / "out").exists()
