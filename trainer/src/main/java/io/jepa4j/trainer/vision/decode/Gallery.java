package io.jepa4j.trainer.vision.decode;

import static io.jepa4j.trainer.message.Messages.format;
import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.evaluate.Warnings;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * Samples a decoder on held-out inputs: how far its patches are from the truth, and pictures of
 * both.
 */
final class Gallery {
  private static final int SHOWN = 6;
  private static final int FRAMES_SHOWN = 4;

  private final Map<String, Double> scores = new LinkedHashMap<>();
  private final List<Page.Figure> figures = new ArrayList<>();

  /** Errors are mean squares on a scale of 0 to 1, over the hidden patches. */
  Gallery(
      TorchOps ops,
      Diffusion diffusion,
      ImagePreprocessing pixels,
      Map<Path, Tensor> held,
      int steps) {
    List<Path> files = List.copyOf(held.keySet());
    List<Tensor> inputs = List.copyOf(held.values());
    // One at a time, since the masks of a batch are trimmed to one size, which leaves holes.
    for (int index = 0; index < inputs.size(); index++) {
      Tensor other = Tensor.stack(List.of(inputs.get((index + inputs.size() / 2) % inputs.size())));
      Diffusion.Batch batch =
          diffusion.mask(
              Tensor.stack(List.of(inputs.get(index))), new Seeds(0).stream("gallery", index));
      try (Torch.Scope unused = ops.torch().scope()) {
        NDArray truth = diffusion.truth(ops, batch.inputs(), batch);
        NDArray expected = diffusion.sample(ops, batch.inputs(), batch, 1);
        NDArray sample = diffusion.sample(ops, batch.inputs(), batch, steps);
        BiConsumer<String, NDArray> score =
            (name, guess) ->
                scores.merge(
                    name, error(ops.torch(), pixels, guess, truth) / inputs.size(), Double::sum);
        score.accept("mse", expected);
        score.accept("sample_mse", sample);
        score.accept("other_input_mse", diffusion.sample(ops, other, batch, 1));
        score.accept("mean_frame_mse", diffusion.mean(ops, batch));
        if (index % Math.max(1, inputs.size() / SHOWN) == 0 && figures.size() < 4 * SHOWN) {
          String name = String.valueOf(files.get(index).getFileName());
          show(name + ": the truth", pixels, batch.inputs());
          show(
              "what the encoder saw",
              pixels,
              diffusion.paste(
                  ops, batch, ops.torch().math().zeros(Torch.FLOAT32, Torch.shape(sample))));
          show("what the predictor expects", pixels, diffusion.paste(ops, batch, expected));
          show("one sample", pixels, diffusion.paste(ops, batch, sample));
        }
      }
    }
  }

  Map<String, Double> scores() {
    return scores;
  }

  List<String> warnings() {
    double own = requireNonNull(scores.get("mse"));
    double baseline = requireNonNull(scores.get("mean_frame_mse"));
    return Warnings.unlessBeaten(
        own < baseline,
        Network.DECODER,
        format("its mean squared error is %.5f, and that of the mean frame %.5f", own, baseline));
  }

  List<Page.Figure> figures() {
    return figures;
  }

  List<List<String>> table() {
    BiFunction<String, String, List<String>> row =
        (words, key) -> List.of(words, format("%.5f", scores.get(key)));
    return List.of(
        List.of("hidden regions painted by", "mean squared error"),
        row.apply("the decoder: what the predictor expects", "mse"),
        row.apply("the same, from another input's latents", "other_input_mse"),
        row.apply("one sample, which invents details", "sample_mse"),
        row.apply("the training set's mean frame", "mean_frame_mse"));
  }

  private void show(String caption, ImagePreprocessing pixels, Tensor batch) {
    Tensor first = batch.row(0);
    figures.add(
        new Page.Figure(
            caption,
            Indices.spread(pixels.frameCount(), FRAMES_SHOWN)
                .mapToObj(frame -> pixels.picture(first, frame))
                .map(ImageEncoder::jpeg)
                .toList()));
  }

  /** A patch lists its channels one after another. */
  private static double error(
      Torch torch, ImagePreprocessing pixels, NDArray guess, NDArray truth) {
    float[] byChannel =
        torch
            .download(
                torch
                    .script("($guess - $truth).square().unflatten(2, [3, -1]).mean([0, 1, 3])")
                    .with("guess", guess)
                    .with("truth", truth)
                    .run())
            .data();
    return IntStream.range(0, 3)
        .mapToDouble(i -> byChannel[i] * Math.pow(pixels.std().get(i), 2))
        .average()
        .orElseThrow();
  }
}
