/**
 * The query plans for time series. They are reached through {@code Query}, and are no part of the
 * public API.
 */
package io.jepa4j.inference.series;
