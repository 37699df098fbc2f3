/**
 * The folder that carries a model from training to serving: a manifest, weights and ONNX graphs. It
 * is the only contract between the two.
 */
package io.jepa4j.core.bundle;
