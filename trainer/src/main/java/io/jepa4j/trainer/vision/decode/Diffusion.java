package io.jepa4j.trainer.vision.decode;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Denoiser;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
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
record Diffusion(
    Network network,
    Denoiser denoiser,
    List<Masks.Sampler> samplers,
    IntFunction<Tensor> inputs,
    Seeds seeds)
    implements Objective<Diffusion.Batch> {
  private static final String NOISED =
      "torch.cos($angle) * (torch.cos($angle) * $clean + torch.sin($angle) * $noise)";

  /**
   * Inputs, one mask for them, and noise of [batch, hidden, patch size] with an angle per input.
   */
  record Batch(Tensor inputs, Tensor visible, Tensor hidden, Tensor noise, double[] angles) {}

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
    NDArray clean = torch.math().subtract(truth(ops, batch.inputs(), batch), mean(ops, batch));
    NDArray noisy =
        torch
            .script(NOISED)
            .with("clean", clean)
            .with("noise", torch.upload(batch.noise()))
            .with("angle", torch.upload(perInput(batch.angles())))
            .run();
    NDArray guess =
        denoiser.apply(
            ops,
            noisy,
            torch.upload(Denoiser.levels(batch.angles())),
            latents(ops, batch.inputs(), batch),
            torch.upload(batch.hidden()));
    return new Loss(torch.math().distance(Distance.L2, guess, clean), Map.of());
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
            .script("$mean.expand_as($inputs)")
            .with("mean", ops.parameter(denoiser.mean()))
            .with("inputs", ops.torch().upload(batch.inputs()))
            .run();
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
              torch.script("$x * $factor").with("x", x).with("factor", Math.cos(angle)).run(),
              torch.upload(Denoiser.levels(new double[] {angle})),
              latents,
              hidden);
      double kept = Math.sin(next) / Math.sin(angle);
      x = torch.math().weightedSum(kept, x, Math.cos(next) - kept * Math.cos(angle), clean);
    }
    return ops.add(x, mean(ops, batch));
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
        torch
            .script(
                "torch.zeros_like($all).scatter(1,"
                    + " $places.to($int64).unsqueeze(2).expand_as($patches), $patches)")
            .with("all", all)
            .with("places", ops.concat(1, visible, torch.upload(batch.hidden())))
            .with("patches", ops.concat(1, ops.gather(all, visible), patches))
            .run();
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
