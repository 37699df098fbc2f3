/**
 * The building blocks of networks, written once against {@link io.jepa4j.core.layer.Ops}. Layers
 * hold the names and shapes of their parameters, never the values.
 */
package io.jepa4j.core.layer;
