package io.jepa4j.export.onnx;

/** A tensor in a graph, and whether it is in float16. */
record Value(String name, boolean half) {
  static Value full(String name) {
    return new Value(name, false);
  }
}
