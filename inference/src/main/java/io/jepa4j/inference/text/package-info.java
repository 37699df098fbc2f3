/**
 * The query plans that generate text. They are reached through {@code Query}, and are no part of
 * the public API.
 */
package io.jepa4j.inference.text;
