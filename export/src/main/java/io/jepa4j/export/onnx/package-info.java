/**
 * Interprets networks as ONNX graphs, in float32, float16 or int8. Graphs hold no weights: they
 * point into the bundle's weights file and one shared data file, so no model is too large for
 * protobuf or for the heap.
 */
package io.jepa4j.export.onnx;
