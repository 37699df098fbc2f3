/**
 * Arrays of floats on the heap, and named collections of them on disk. Weights are read one tensor
 * at a time, so a model may be far larger than the heap.
 */
package io.jepa4j.core.tensor;
