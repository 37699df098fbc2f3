"""The trainer's optimisers and losses, against PyTorch's and against the papers' own formulas under autograd."""

import os
import subprocess

import pytest
import torch
from safetensors.torch import load_file, save_file
from timm.optim import Lamb
from torch.nn import functional

from harness import product

generator = torch.Generator().manual_seed(0)
SHAPES = {"projections": (2, 24, 40), "target": (2, 24, 40), "directions": (40, 16), "weight": (48, 40), "bias": (48,)}
GIVEN = {name: 0.7 * torch.randn(shape, generator=generator) for name, shape in SHAPES.items()}


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    save_file(GIVEN, folder / "given")
    built = product.CHECKOUT / "trainer" / "target"
    path = f"{built / 'jepa4j-trainer.jar'}{os.pathsep}{built / 'test-classes'}"
    subprocess.run(
        ["java", "-cp", path, "io.jepa4j.trainer.loop.SmallProblem", folder / "given", folder / "ours"], check=True
    )
    return load_file(folder / "ours")


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("adamw", torch.optim.AdamW),
        ("adam", torch.optim.Adam),
        ("sgd", lambda groups: torch.optim.SGD(groups, momentum=0.9)),
        ("lamb", lambda groups: Lamb(groups, eps=1e-8, max_grad_norm=None)),
    ],
)
def test_five_steps_of_each_optimiser(ours, name, make):
    weight, bias = (GIVEN[key].clone().requires_grad_() for key in ("weight", "bias"))
    optimiser = make(
        [{"params": [weight], "lr": 0.05, "weight_decay": 0.1}, {"params": [bias], "lr": 0.05, "weight_decay": 0}]
    )
    for _ in range(5):
        optimiser.zero_grad()
        functional.linear(GIVEN["projections"], weight, bias).sin().square().mean().backward()
        optimiser.step()
    torch.testing.assert_close(ours[f"{name}.weight"], weight, atol=1e-4, rtol=0)
    torch.testing.assert_close(ours[f"{name}.bias"], bias, atol=1e-4, rtol=0)


def test_five_steps_of_muon(ours):
    """PyTorch 2.7 has no Muon, so it is written out, with AdamW for the bias."""
    weight, bias = (GIVEN[key].clone().requires_grad_() for key in ("weight", "bias"))
    adam, momentum = torch.optim.AdamW([bias], lr=0.05, weight_decay=0), torch.zeros_like(weight)
    for _ in range(5):
        loss = functional.linear(GIVEN["projections"], weight, bias).sin().square().mean()
        gradient, bias.grad = torch.autograd.grad(loss, [weight, bias])
        momentum = 0.9 * momentum + 0.1 * gradient
        left, values, right = torch.linalg.svd(0.9 * momentum + 0.1 * gradient, full_matrices=False)
        values /= values.norm()
        for _ in range(4):
            values = 3.4445 * values - 4.775 * values**3 + 2.0315 * values**5
        weight.data = weight.data * (1 - 0.05 * 0.1) - 0.05 * 0.2 * 48**0.5 * (left * values) @ right
        adam.step()
    torch.testing.assert_close(ours["muon.weight"], weight, atol=1e-4, rtol=0)


def vicreg(views):
    spread = sum(functional.relu(1 - (view.var(0) + 1e-4).sqrt()).mean() / 2 for view in views)
    redundancy = sum(view.T.cov()[~torch.eye(40, dtype=torch.bool)].square().sum() / 40 for view in views)
    return 25 * functional.mse_loss(*views) + 25 * spread + redundancy


def sigreg(views):
    knots = torch.linspace(-3, 3, 33)
    normal = torch.exp(-(knots**2) / 2)
    shadows = views @ functional.normalize(GIVEN["directions"], dim=0)
    characteristic = torch.exp(1j * shadows[..., None] * knots).mean(1)
    return views.shape[1] * torch.trapezoid((characteristic - normal).abs().square() * normal, knots).mean()


LOSSES = {
    "vicreg": vicreg,
    "sigreg": sigreg,
    "smooth_l1": lambda x: functional.smooth_l1_loss(x, GIVEN["target"]),
    "l1": lambda x: functional.l1_loss(x, GIVEN["target"]),
    "l2": lambda x: functional.mse_loss(x, GIVEN["target"]),
    "cosine": lambda x: 1 - functional.cosine_similarity(x, GIVEN["target"], -1).mean(),
}


@pytest.mark.parametrize("name", LOSSES)
def test_the_value_and_the_gradient_of_each_loss(ours, name):
    views = GIVEN["projections"].clone().requires_grad_()
    value = LOSSES[name](views)
    value.backward()
    torch.testing.assert_close(ours[f"{name}.value"], value, atol=0, rtol=1e-5)
    torch.testing.assert_close(ours[f"{name}.gradient"], views.grad, atol=1e-4 * views.grad.abs().max().item(), rtol=0)
