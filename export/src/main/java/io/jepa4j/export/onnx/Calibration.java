package io.jepa4j.export.onnx;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** What an encoder's layers saw of typical inputs, and the int8 products that follow from it. */
public final class Calibration {
  /** How much speed goes to accuracy, from least to most. */
  public enum QuantizationScheme {
    /** Steps are fixed, but for the delicate layers. */
    FIXED_STEPS,
    /** Every token has its own step in every layer. */
    TOKEN_STEPS,
    /** Every token has its own step, and the first quarter of the blocks stays in float32. */
    FLOAT_START
  }

  private static final Pattern BLOCK = Pattern.compile(".*?\\.blocks\\.(\\d+)\\..*");

  private final Map<String, Channels> byWeight;

  Calibration(Map<String, Channels> byWeight) {
    this.byWeight = byWeight;
  }

  Products products(QuantizationScheme scheme) {
    long depth = byWeight.keySet().stream().map(Calibration::blockOf).distinct().count();
    Map<String, Int8Products.Layer> layers = new HashMap<>();
    byWeight.forEach(
        (name, seen) -> {
          // A deep ViT keeps global state in a few uninformative patches, whose MLP activations
          // become far larger than the rest. Noise in its first blocks can change which patches.
          boolean early = 4L * blockOf(name) < depth;
          boolean fixed =
              scheme == QuantizationScheme.FIXED_STEPS && !early && !name.endsWith(".fc2.weight");
          if (!early || scheme != QuantizationScheme.FLOAT_START) {
            layers.put(
                name,
                new Int8Products.Layer(
                    seen, fixed ? Int8Products.Step.FIXED : Int8Products.Step.PER_TOKEN));
          }
        });
    return new Int8Products(layers);
  }

  private static int blockOf(String weight) {
    return Integer.parseInt(BLOCK.matcher(weight).replaceFirst("$1"));
  }
}
