package io.jepa4j.inference.model;

/** A class and its probability. */
public record Label(String label, double score) {}
