package io.jepa4j.trainer.vision.decode;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Denoiser;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;

/**
 * Teaches a {@link Denoiser} to paint hidden patches from the latents that the frozen predictor
 * gives for them, and samples from it. The network predicts clean pixels rather than noise, which
 * suits patches that have more numbers than it has channels.
 */
final class Diffusion implements Objective<Diffusion.Batch> {
  private static final String NOISED = "torch.cos($2) * (torch.cos($2) * $0 + torch.sin($2) * $1)";

  /**
   * Inputs, one mask for them, and noise of [batch, hidden, patch size] with an angle per input.
   */
  record Batch(Tensor inputs, Tensor visible, Tensor hidden, Tensor noise, double[] angles) {}

  private final Network network;
  private final Denoiser denoiser;
  private final List<Masks.Sampler> samplers;
  private final IntFunction<Tensor> inputs;
  private final Seeds seeds;

  Diffusion(
      Network network, List<Masks.Sampler> samplers, IntFunction<Tensor> inputs, Seeds seeds) {
    this.network = network;
    this.samplers = samplers;
    this.inputs = inputs;
    this.seeds = seeds;
    denoiser = network.decoder().orElseThrow();
  }

  @Override
  public Batch batch(int index, double progress) {
    return mask(inputs.apply(index), seeds.stream("diffusion", index));
  }

  Batch mask(Tensor batch, RandomGenerator random) {
    int size = batch.size(0);
    Masks masks = samplers.get(random.nextInt(samplers.size())).draw(size, random);
    Tensor hidden = masks.hidden().get(0);
    Tensor noise = Tensor.zeros(size, hidden.size(1), denoiser.patches().size());
    for (int i = 0; i < noise.data().length; i++) {
      noise.data()[i] = (float) random.nextGaussian();
    }
    // Most angles are near pure noise, where the latents are all that the network has.
    return new Batch(
        batch,
        masks.visible(),
        hidden,
        noise,
        random.doubles(size).map(share -> Math.PI / 2 * (1 - share * share)).toArray());
  }

  @Override
  public Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    NDArray clean = torch.call("$0 - $1", truth(ops, batch.inputs(), batch), mean(ops, batch));
    NDArray noisy =
        torch.call(
            NOISED, clean, torch.upload(batch.noise()), torch.upload(perInput(batch.angles())));
    NDArray guess =
        denoiser.apply(
            ops,
            noisy,
            torch.upload(Denoiser.levels(batch.angles())),
            latents(ops, batch.inputs(), batch),
            torch.upload(batch.hidden()));
    return new Loss(
        torch.call("torch.mse_loss($0.to($2), $1)", guess, clean, Torch.FLOAT32), Map.of());
  }

  /** The hidden patches of any inputs, under a batch's mask. */
  NDArray truth(TorchOps ops, Tensor pixels, Batch batch) {
    return ops.gather(
        denoiser.patches().cut(ops, ops.torch().upload(pixels)),
        ops.torch().upload(batch.hidden()));
  }

  /** The mean frame's patches at the hidden places. */
  NDArray mean(TorchOps ops, Batch batch) {
    NDArray copies =
        ops.torch()
            .call(
                "$0.expand_as($1)",
                ops.parameter(denoiser.mean()),
                ops.torch().upload(batch.inputs()));
    return ops.gather(denoiser.patches().cut(ops, copies), ops.torch().upload(batch.hidden()));
  }

  /**
   * Paints the hidden patches of some inputs by DDIM. One step gives the mean of all that the
   * latents allow, and more give a sample of it.
   */
  NDArray sample(TorchOps ops, Tensor pixels, Batch batch, int steps) {
    Torch torch = ops.torch();
    NDArray latents = latents(ops, pixels, batch);
    NDArray hidden = torch.upload(batch.hidden());
    NDArray x = torch.upload(batch.noise());
    for (int left = steps; left > 0; left--) {
      double angle = Math.PI / 2 * left / steps;
      double next = Math.PI / 2 * (left - 1) / steps;
      NDArray clean =
          denoiser.apply(
              ops,
              torch.call("$0 * $1", x, Math.cos(angle)),
              torch.upload(Denoiser.levels(new double[] {angle})),
              latents,
              hidden);
      double kept = Math.sin(next) / Math.sin(angle);
      x =
          torch.call(
              "$2 * $0 + $3 * $1.to($4)",
              x,
              clean,
              kept,
              Math.cos(next) - kept * Math.cos(angle),
              Torch.FLOAT32);
    }
    return torch.call("$0 + $1", x, mean(ops, batch));
  }

  /**
   * The batch's inputs, with these patches in place of the hidden ones and grey for those that were
   * neither seen nor predicted.
   */
  Tensor paste(TorchOps ops, Batch batch, NDArray patches) {
    Torch torch = ops.torch();
    NDArray visible = torch.upload(batch.visible());
    NDArray all = denoiser.patches().cut(ops, torch.upload(batch.inputs()));
    NDArray pasted =
        torch.call(
            "torch.zeros_like($0).scatter(1, $1.to($3).unsqueeze(2).expand_as($2), $2)",
            all,
            ops.concat(1, visible, torch.upload(batch.hidden())),
            ops.concat(1, ops.gather(all, visible), patches),
            Torch.INT64);
    return torch.download(denoiser.patches().join(ops, pasted));
  }

  private NDArray latents(TorchOps ops, Tensor pixels, Batch batch) {
    Torch torch = ops.torch();
    TorchOps frozen = ops.inference();
    return torch.withoutGradients(
        () -> {
          NDArray visible = torch.upload(batch.visible());
          NDArray context = network.encoder().context(frozen, torch.upload(pixels), visible);
          return network
              .predictor()
              .orElseThrow()
              .apply(frozen, context, visible, torch.upload(batch.hidden()));
        });
  }

  private static Tensor perInput(double[] values) {
    Tensor column = Tensor.zeros(values.length, 1, 1);
    for (int i = 0; i < values.length; i++) {
      column.data()[i] = (float) values[i];
    }
    return column;
  }
}
