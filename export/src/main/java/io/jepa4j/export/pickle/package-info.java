/**
 * Reads the files that {@code torch.save} writes. It builds tensors and plain containers, and never
 * runs or resolves anything that a file names.
 */
package io.jepa4j.export.pickle;
