/**
 * Reads published image and video models: Hugging Face folders, and Meta's checkpoints and probes.
 * Each becomes a lazy renaming of its weights.
 */
package io.jepa4j.export.vision;
