/**
 * Freezes a checkpoint into a bundle. The bundle appears only after ONNX Runtime has reproduced its
 * source's outputs.
 */
package io.jepa4j.export.freeze;
