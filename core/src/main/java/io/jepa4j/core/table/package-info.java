/**
 * Reads text files as people save them. This is the only place that guesses at a file's encoding,
 * delimiter, header, decimal mark and order of day and month.
 */
package io.jepa4j.core.table;
