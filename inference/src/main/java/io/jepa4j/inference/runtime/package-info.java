/**
 * ONNX Runtime behind two calls: open a graph on a device, and run it on tensors. All native memory
 * is owned and freed here.
 */
package io.jepa4j.inference.runtime;
