package io.jepa4j.core.bundle;

import io.jepa4j.core.network.Features;

/** The names of a bundle's ONNX files, and of their inputs and outputs. */
public final class Graphs {
  /**
   * From {@link #INPUT} to {@link #TOKENS}, one output per pooling, named by its key, and the
   * {@link Features} that heads read.
   */
  public static final String ENCODER = "encoder.onnx";

  /**
   * From {@link #INPUT}, {@link #TOKENS}, {@link #VISIBLE} and {@link #HIDDEN} to {@link
   * #PREDICTED} and {@link #ACTUAL}.
   */
  public static final String PREDICTOR = "predictor.onnx";

  /**
   * {@link #ENCODER} with one more input, {@link #KEPT}. Where a bundle has it, it is run in its
   * place.
   */
  public static final String TRIMMED_ENCODER = "encoder-trimmed.onnx";

  /**
   * Its length is how many tokens the last block computes, from the first on. Its values do not
   * matter.
   */
  public static final String KEPT = "kept";

  /**
   * A constant in a large encoder's graphs: [1, n], the numbers of the tokens to encode, which are
   * all. An export's check replaces it by a few, and so runs every layer at a small part of the
   * cost.
   */
  public static final String SELECTION = "selection";

  /** Tensors that the graphs need beyond the weights file, such as quantised ones. */
  public static final String DATA = "graphs.data";

  public static final String INPUT = Features.INPUT;
  public static final String TOKENS = Features.TOKENS;
  public static final String VISIBLE = "visible";
  public static final String HIDDEN = "hidden";
  public static final String PREDICTED = "predicted";
  public static final String ACTUAL = "actual";
  public static final String LOGITS = "logits";

  /**
   * A head that generates takes {@link #INPUT}, where it lies, and the keys and values before it.
   * It gives those of the input too.
   */
  public static final String POSITIONS = "positions";

  public static final String PAST = "past";
  public static final String FRESH = "fresh";

  private Graphs() {}

  /** From the {@link Features} that a head reads to {@link #LOGITS}. */
  public static String head(String name) {
    return "head-" + name + ".onnx";
  }
}
