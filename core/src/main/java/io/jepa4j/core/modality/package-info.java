/**
 * How a modality makes itself known to shared code, which names none of them. Each provides an
 * {@link io.jepa4j.core.modality.InputKind} through {@link java.util.ServiceLoader}.
 */
package io.jepa4j.core.modality;
