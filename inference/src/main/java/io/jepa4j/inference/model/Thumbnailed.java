package io.jepa4j.inference.model;

/**
 * An embedding with a small picture of its input.
 *
 * @param jpeg no bytes if none was asked for
 */
@Internal
public record Thumbnailed(float[] vector, byte[] jpeg) {}
