package io.jepa4j.core.logs;

/**
 * What a program logged in one call: a line, with any stack trace or other lines that continue it.
 *
 * @param file the index of its file
 * @param line the number of its first line, counted from 1
 * @param text without colour codes, and cut short if it is very long
 */
public record LogRecord(int file, int line, String text) {}
