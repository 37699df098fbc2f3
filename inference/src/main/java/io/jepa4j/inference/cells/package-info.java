/**
 * The query plan that perturbs a cell. It is reached through {@code Query}, and is no part of the
 * public API.
 */
package io.jepa4j.inference.cells;
