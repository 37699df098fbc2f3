/** The public API's sampling. It keeps its released package; the rest is in {@code core.vision}. */
package io.jepa4j.core.video;
