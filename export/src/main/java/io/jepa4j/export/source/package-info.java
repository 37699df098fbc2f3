/**
 * Turns what a user names as SOURCE into a model: a bundle, a run, a Hugging Face folder or id, or
 * a checkpoint file. Foreign models are converted once, and the bundle is cached.
 */
package io.jepa4j.export.source;
