/**
 * The encoder, predictor and heads that a model is made of. Each has a record that describes it in
 * a manifest, and one forward pass that serves training and export alike.
 */
package io.jepa4j.core.network;
