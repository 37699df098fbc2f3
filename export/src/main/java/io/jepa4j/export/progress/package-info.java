/**
 * Tells a waiting person how far a long job is. Everything goes to standard error, so that results
 * on standard output can be piped.
 */
package io.jepa4j.export.progress;
