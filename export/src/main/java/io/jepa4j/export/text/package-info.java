/**
 * Reads published text models, with the pooling and limits that sentence-transformers stores. Each
 * becomes a lazy renaming of its weights.
 */
package io.jepa4j.export.text;
