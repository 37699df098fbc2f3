/**
 * Runs the graphs of a bundle in batches, and gives each query plan the means to use them. It is no
 * part of the public API, and knows no modality.
 */
package io.jepa4j.inference.engine;
