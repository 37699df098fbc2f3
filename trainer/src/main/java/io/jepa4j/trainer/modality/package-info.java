/**
 * All that shared code knows of a kind of data. Each modality has a package of its own, and is
 * found by {@link java.util.ServiceLoader}.
 */
package io.jepa4j.trainer.modality;
