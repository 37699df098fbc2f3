/**
 * The public API's class map. It keeps its released package; the rest is in {@code core.vision}.
 */
package io.jepa4j.core.image;
