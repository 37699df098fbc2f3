/**
 * The Java API: load a bundle as a {@link io.jepa4j.inference.model.Model}, and put a {@link
 * io.jepa4j.inference.model.Query} to it. Decoding, batching and admission happen behind it.
 */
package io.jepa4j.inference.model;
