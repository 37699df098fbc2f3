package io.jepa4j.trainer.loop;

import io.jepa4j.core.device.Device;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.TrainingSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;

/** Turns a recipe's wishes about precision and dropout into the operations that train by them. */
public final class Arithmetics {
  private Arithmetics() {}

  /** The precision to train in; never {@code auto}. Without bf16, fp16 helps only on a GPU. */
  public static TrainingSettings.Arithmetic of(Torch torch, Recipe recipe) {
    if (recipe.training().precision() != TrainingSettings.Arithmetic.AUTO) {
      return recipe.training().precision();
    }
    if (torch.hasBfloat16()) {
      return TrainingSettings.Arithmetic.BF16;
    }
    return torch.device().type() == Device.Type.CUDA
        ? TrainingSettings.Arithmetic.FP16
        : TrainingSettings.Arithmetic.FP32;
  }

  public static int productType(Torch torch, Recipe recipe) {
    return switch (of(torch, recipe)) {
      case BF16 -> Torch.BFLOAT16;
      case FP16 -> Torch.FLOAT16;
      case AUTO, FP32 -> Torch.FLOAT32;
    };
  }

  public static TorchOps ops(Torch torch, Variables variables, Recipe recipe) {
    return TorchOps.training(
        torch,
        variables,
        productType(torch, recipe),
        new TorchOps.Dropping(recipe.training().dropout(), recipe.training().stochasticDepth()));
  }
}
