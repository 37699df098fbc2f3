"""A full-size ViT-H/14, in a training checkpoint of more than 4 GB, through a heap of 1 GB."""

import shutil

import torch
import transformers

from harness import oracles, product
from harness.pictures import encode, picture


def test_vit_huge_imports_in_a_small_heap_and_serves(tmp_path):
    config = transformers.IJepaConfig(
        hidden_size=1280,
        num_hidden_layers=32,
        num_attention_heads=16,
        intermediate_size=5120,
        patch_size=14,
        layer_norm_eps=1e-6,
    )
    image = picture(1, 320, 256)
    processor = transformers.BitImageProcessor(
        size={"shortest_edge": 256}, crop_size=224, image_mean=[0.485, 0.456, 0.406], image_std=[0.229, 0.224, 0.225]
    )
    with torch.no_grad():
        with torch.device("meta"):
            model = transformers.IJepaModel(config)
        for name, parameter in model.to_empty(device="cpu").named_parameters():
            parameter.uniform_(-0.03, 0.03).add_("norm" in name and name.endswith("weight"))
        expected = model(**processor(image, return_tensors="pt")).last_hidden_state.numpy()
    # The optimiser comes first, so that the weights lie beyond 32-bit offsets. It alone would fill the heap twice.
    content = {"opt": {"state": {0: {"exp_avg": torch.zeros(520_000_000)}}}}
    torch.save(
        content | {"target_encoder": oracles.meta_layout(model.state_dict(), "module.")}, tmp_path / "huge.pth.tar"
    )
    try:
        product.run("import", tmp_path / "huge.pth.tar", "--out", tmp_path / "bundle", JAVA_OPTS="-Xmx1g")
        with product.serve("--model", tmp_path / "bundle", JAVA_OPTS="-Xmx1g") as service:
            assert product.cosines(service.array("/embed_all", [encode(image)]), expected).min() > 0.9999
    finally:
        shutil.rmtree(tmp_path)
