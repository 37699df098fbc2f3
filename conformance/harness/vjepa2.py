"""The real V-JEPA 2, as `transformers` runs it on frames that PyAV decodes."""

from pathlib import Path

import av
import numpy as np
import torch
import transformers

from harness import clips

MODEL = "facebook/vjepa2-vitl-fpc64-256"
CLASSIFIER = "facebook/vjepa2-vitl-fpc16-256-ssv2"
FRAMES = 16
SECONDS_APART = 0.25


def frame_rate(video: Path) -> float:
    with av.open(str(video)) as file:
        return float(file.streams.video[0].average_rate or 25)


def central_clip(video: Path, frame_step: int | None = None) -> torch.Tensor:
    """The frames that the service takes for one segment, as [1, frames, channels, height, width]."""
    frames = clips.decode(video.read_bytes())
    step = min(frame_step or SECONDS_APART * frame_rate(video), len(frames) / FRAMES)
    first = int((len(frames) - FRAMES * step) / 2 + 1e-3)
    chosen = np.stack([frames[int(first + i * step + 0.5)] for i in range(FRAMES)])
    pixels: torch.Tensor = transformers.VJEPA2VideoProcessor()([chosen], return_tensors="pt")["pixel_values_videos"]
    return pixels


def predicted(
    model: transformers.VJEPA2Model, clip: torch.Tensor, visible: torch.Tensor, hidden: torch.Tensor
) -> torch.Tensor:
    """The predictor's output from an encoder that sees only the visible tokens, and with mask token 0.

    `transformers` takes token 1, which is untrained, and lets its encoder see everything.
    """
    tokens = model.predictor.embeddings.mask_tokens
    tokens[1] = tokens[0]
    embedded = model.encoder.embeddings(clip)
    context = embedded[:, visible[0]]
    for layer in model.encoder.layer:
        context = layer(context, visible)[0]
    scattered = torch.zeros_like(embedded)
    scattered[:, visible[0]] = model.encoder.layernorm(context)
    result: torch.Tensor = model.predictor(scattered, [visible], [hidden]).last_hidden_state
    return result
